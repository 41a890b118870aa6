"""Usage: wasi.py MODULE [ARGUMENT...]. Runs a test under Wasmtime, as cargo's runner."""

import os
import sys

import wasmtime


def run(module: str, arguments: list[str]) -> int:
    """The module sees the current folder, cargo's target folder and /tmp."""
    system = wasmtime.WasiConfig()
    system.argv = [module, *arguments]
    system.inherit_stdout()
    system.inherit_stderr()
    for folder in [os.getcwd(), os.environ["CARGO_TARGET_DIR"], "/tmp"]:
        system.preopen_dir(folder, folder)
    store = wasmtime.Store()
    store.set_wasi(system)
    linker = wasmtime.Linker(store.engine)
    linker.define_wasi()
    instance = linker.instantiate(store, wasmtime.Module.from_file(store.engine, module))
    start = instance.exports(store)["_start"]
    assert isinstance(start, wasmtime.Func)
    try:
        start(store)
    except wasmtime.ExitTrap as stop:
        return stop.code
    return 0


if __name__ == "__main__":
    sys.exit(run(sys.argv[1], sys.argv[2:]))
