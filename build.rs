//! Lists the files under `configs/` and `seeds/`, so that the binary carries them.

use std::{env, fs, io, path::Path};

fn list(folder: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if entry.path().is_dir() {
            list(&format!("{folder}/{name}"), files)?;
        } else if !name.ends_with(".md") {
            files.push(format!("{folder}/{name}"));
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    for folder in ["configs", "seeds"] {
        println!("cargo::rerun-if-changed={folder}");
        list(folder, &mut files)?;
    }
    files.sort();
    let entry = |file: &String| {
        format!(
            "({file:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {file:?}))),\n"
        )
    };
    let entries: String = files.iter().map(entry).collect();
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("built_in.rs"), format!("&[\n{entries}]"))
}
