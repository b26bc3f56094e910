//! Where input comes from: the disk, or bytes in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The files that readers can see. The default is the disk. Clones are cheap.
///
/// ```
/// use offcut_model::Files;
///
/// let files = Files::in_memory().with("order/list.csv", "600,300");
/// assert_eq!(files.read("order/parts/../list.csv".as_ref())?, b"600,300");
/// assert!(files.is_dir("order".as_ref()) && !files.is_file("Cargo.toml".as_ref()));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// By normalised path. These hide files of the same path on the disk.
    memory: Arc<BTreeMap<PathBuf, Arc<[u8]>>>,
    hides_disk: bool,
    /// The paths that have been opened, if they are recorded.
    opened: Option<Arc<Mutex<BTreeSet<PathBuf>>>>,
}

impl Files {
    /// The files on the disk.
    pub fn on_disk() -> Self {
        Self::default()
    }

    /// No files but those added by [`with`](Self::with). The disk is never read, whatever path a job names.
    pub fn in_memory() -> Self {
        Self { hides_disk: true, ..Self::default() }
    }

    /// These files, and `bytes` under the name `path`. The name's extension tells the format.
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        Arc::make_mut(&mut self.memory).insert(normalised(path.as_ref()), bytes.into().into());
        self
    }

    /// These files, with a record of which are opened. Clones add to the same record.
    pub fn recording(self) -> Self {
        Self { opened: Some(Arc::default()), ..self }
    }

    /// The paths that have been opened since [`recording`](Self::recording). With those files in memory, the same
    /// reading can be done on another computer.
    pub fn opened(&self) -> Vec<PathBuf> {
        let record = self.opened.iter().map(|record| record.lock().unwrap_or_else(PoisonError::into_inner));
        record.flat_map(|paths| paths.clone()).collect()
    }

    /// Whether paths that are not in memory are looked for on the disk.
    pub fn sees_disk(&self) -> bool {
        !self.hides_disk
    }

    /// Opens a file. Use [`Read::take`] to limit how much is read.
    pub fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let reader: Box<dyn Read + Send> = match self.held(path) {
            Some(bytes) => Box::new(Cursor::new(bytes.clone())),
            None if self.hides_disk => return Err(not_given()),
            None => Box::new(File::open(path)?),
        };
        if let Some(record) = &self.opened {
            record.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
        }
        Ok(reader)
    }

    /// All the bytes of a file.
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(path)?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The length of a file in bytes.
    pub fn size(&self, path: &Path) -> io::Result<u64> {
        match self.held(path) {
            Some(bytes) => Ok(bytes.len() as u64),
            None if self.hides_disk => Err(not_given()),
            None => Ok(path.metadata()?.len()),
        }
    }

    /// Whether `path` is a file.
    pub fn is_file(&self, path: &Path) -> bool {
        self.held(path).is_some() || (self.sees_disk() && path.is_file())
    }

    /// Whether `path` is a folder. A folder in memory exists if a file is in it.
    pub fn is_dir(&self, path: &Path) -> bool {
        self.held_in(path).next().is_some() || (self.sees_disk() && path.is_dir())
    }

    /// Whether anything is at `path`.
    pub fn exists(&self, path: &Path) -> bool {
        self.is_file(path) || self.is_dir(path) || (self.sees_disk() && path.exists())
    }

    /// The files and folders directly in `folder`, sorted, each as `folder` joined with its name.
    pub fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut entries: Vec<PathBuf> = self.held_in(folder).collect();
        if self.sees_disk() && (entries.is_empty() || folder.is_dir()) {
            for entry in folder.read_dir()? {
                entries.push(entry?.path());
            }
        } else if entries.is_empty() {
            return Err(not_given());
        }
        entries.sort();
        entries.dedup();
        Ok(entries)
    }

    fn held(&self, path: &Path) -> Option<&Arc<[u8]>> {
        if self.memory.is_empty() { None } else { self.memory.get(&normalised(path)) }
    }

    /// The entry of `folder` that leads to each file in memory below it.
    fn held_in<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = PathBuf> + 'a {
        let prefix = normalised(folder);
        let below = self.memory.range(prefix.clone()..).map_while(move |(path, _)| path.strip_prefix(&prefix).ok());
        below.filter_map(move |rest| Some(folder.join(rest.components().next()?)))
    }
}

fn not_given() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "no such file was given")
}

/// `path` without `.`, and with each `..` resolved where a name comes before it.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_in_memory_lists_its_own_entries() {
        let files = ["a/x.dxf", "a/b/y.dxf", "a/b/z.dxf", "a-b/w.dxf", "c.dxf"]
            .iter()
            .fold(Files::in_memory(), |files, name| files.with(name, ""));
        assert_eq!(files.list("./a".as_ref()).unwrap(), [Path::new("./a/b"), Path::new("./a/x.dxf")]);
        assert!(!files.is_dir("c.dxf".as_ref()));
        assert!(files.list("d".as_ref()).is_err());
    }

    #[test]
    fn only_files_on_disk_see_the_disk() {
        let manifest = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
        assert!(Files::on_disk().with("a", "").read(manifest).is_ok());
        assert!(Files::in_memory().read(manifest).is_err() && !Files::in_memory().exists(manifest));
    }
}
