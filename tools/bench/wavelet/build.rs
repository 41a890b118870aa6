//! Compiles the wrapper of sdsl, for this CPU.

fn main() {
    println!("cargo::rerun-if-changed=sdsl.cpp");
    let mut wrapper = cc::Build::new();
    wrapper.cpp(true).std("c++17").flag("-march=native").define("NDEBUG", None).warnings(false);
    wrapper.file("sdsl.cpp").compile("wrapper");
    for library in ["sdsl", "divsufsort", "divsufsort64"] {
        println!("cargo::rustc-link-lib={library}");
    }
}
