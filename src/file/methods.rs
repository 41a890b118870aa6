//! Writes once how an array or a `Quads` is opened and checked.

/// The public methods that every structure has, for a type whose field 0 is its `Member`.
macro_rules! member_methods {
    ($type:ident) => {
        /// # Opening and checking
        ///
        /// Opening reads only the header. Whatever the rest holds, no query panics, hangs or reads
        /// out of bounds. After [`verify`](Self::verify), every answer is right.
        #[allow(unsafe_code, reason = "passes on the promise that mapping needs")]
        impl $type {
            /// Maps a file that holds nothing else.
            ///
            /// # Safety
            /// As for [`SpiderIndex::open`](crate::SpiderIndex::open).
            pub unsafe fn open(path: impl AsRef<std::path::Path>) -> $crate::error::Result<Self> {
                // SAFETY: the caller's promise.
                let file = unsafe { $crate::file::index_file::IndexFile::open(path) }?;
                file.only_member().map(Self)
            }

            /// Reads such a file into memory, for those who want no `unsafe`.
            pub fn load(path: impl AsRef<std::path::Path>) -> $crate::error::Result<Self> {
                $crate::file::index_file::IndexFile::load(path)?.only_member().map(Self)
            }

            /// Opens what is exactly the bytes of `owner`, with no copy, at any alignment.
            pub fn from_bytes(
                owner: impl AsRef<[u8]> + Send + Sync + 'static,
            ) -> $crate::error::Result<Self> {
                $crate::file::index_file::IndexFile::from_bytes(owner)?.only_member().map(Self)
            }

            /// Opens a member of a file by its number. The file may have been opened with any
            /// [`OpenOptions`](crate::OpenOptions).
            pub fn from_file(
                file: &$crate::file::index_file::IndexFile,
                number: usize,
            ) -> $crate::error::Result<Self> {
                file.member(number).map(Self)
            }

            /// Likewise by its name.
            pub fn named(
                file: &$crate::file::index_file::IndexFile,
                name: &str,
            ) -> $crate::error::Result<Self> {
                Self::from_file(file, file.find(name)?)
            }

            /// The name that [`Output::name`](crate::Output::name) gave it.
            pub fn name(&self) -> Option<&str> {
                self.0.directory().name.as_deref()
            }

            /// The bytes that [`Output::attachment`](crate::Output::attachment) gave it.
            pub fn attachment(&self) -> Option<&[u8]> {
                self.0.parsed().attachment()
            }

            /// Its bytes, as they are in its file.
            pub fn as_bytes(&self) -> &[u8] {
                self.0.parsed().bytes
            }

            /// Writes those bytes to a file, atomically, as [`Output::file`](crate::Output::file) does.
            pub fn save(&self, path: impl AsRef<std::path::Path>) -> $crate::error::Result<()> {
                $crate::bits::builder::Output::file(path)?.save(self.as_bytes())
            }

            /// What its header and its section table say.
            pub fn info(&self) -> $crate::format::Info {
                self.0.directory().info()
            }

            /// Checks every byte. The error names the file and the damaged section.
            pub fn verify(&self) -> $crate::error::Result<()> {
                self.0.verify()
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($type))
                    .field("path", &self.0.path())
                    .field("len", &self.0.directory().shape.len)
                    .finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use member_methods;
