//! Fingerprints the engine's source. Two installs from git can differ and have one version number,
//! and a cluster must not mix their shards.

use std::{fs, io, path::Path};

/// FNV-1a, over the files in order of name. Line endings depend on the checkout, and are left out.
fn digest(path: &Path, hash: u64) -> io::Result<u64> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| entry.map(|entry| entry.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| path.is_dir() || path.extension().is_some_and(|end| end == "rs"));
        paths.sort();
        return paths.iter().try_fold(hash, |hash, path| digest(path, hash));
    }
    let bytes = fs::read(path)?.into_iter().filter(|&byte| byte != b'\r');
    Ok(bytes.fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)))
}

fn main() -> io::Result<()> {
    let mut hash = 0xcbf2_9ce4_8422_2325;
    for path in ["../src", "../Cargo.lock"] {
        println!("cargo::rerun-if-changed={path}");
        hash = digest(Path::new(path), hash)?;
    }
    println!("cargo::rustc-env=KINSIM_SOURCE={hash:016x}");
    Ok(())
}
