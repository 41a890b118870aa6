"""Writes the small Parquet files that are sound but unusual. It needs pyarrow."""

import base64
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow.parquet import encryption

nan = float("nan")
schema = pa.schema(
    [("large", pa.uint64()), ("nan", pa.float64()), pa.field("required", pa.float32(), False)]
)
pq.write_table(
    pa.table([[2**64 - 1, 0, 2**63], [1, nan, None], [1, nan, 0]], schema=schema), "edges.parquet"
)
pq.write_table(pa.table({"open": [0, 0]}), "zeros.parquet")

# After data_page_offset = 4 (field 9), add dictionary_page_offset = 0 (field 11).
path = Path("no-dictionary.parquet")
pq.write_table(pa.table({"open": [1, 0, 1]}), path, use_dictionary=False, store_schema=False)
data = path.read_bytes()
assert data.count(b"\x26\x08\x3c") == 1
size = int.from_bytes(data[-8:-4], "little") + 2
body = data[:-8].replace(b"\x26\x08\x3c", b"\x26\x08\x26\x00\x1c")
path.write_bytes(body + size.to_bytes(4, "little") + b"PAR1")


class Keys(encryption.KmsClient):
    """Keeps no secret."""

    def wrap_key(self, key, master):
        return base64.b64encode(key)


settings = encryption.EncryptionConfiguration(
    footer_key="footer", column_keys={"key": ["secret"]}, plaintext_footer=True
)
factory = encryption.CryptoFactory(lambda _: Keys())
properties = factory.file_encryption_properties(encryption.KmsConnectionConfig(), settings)
table = pa.table({"secret": [0, 1, 1], "open": [1, 0, 1]})
pq.write_table(table, "encrypted.parquet", encryption_properties=properties)
