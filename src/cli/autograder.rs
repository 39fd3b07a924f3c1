//! The autograder for Gradescope.

use std::fs;
use std::path::Path;

use elf::ElfBytes;
use elf::endian::AnyEndian;

use super::class::contents;
use super::disk::{self, unwritten};
use super::status::Called;
use crate::lab::Lab;

const SETUP: &str = r#"#!/usr/bin/env bash
# The grader is the one file `moggi`, built for Linux on x86-64. This fails early if it does not run here.
set -euo pipefail
cd "$(dirname "$0")"
[ -e moggi ] || cd /autograder/source
chmod +x moggi
./moggi lab verify lab/*.md
"#;

const RUN: &str = r#"#!/usr/bin/env bash
set -euo pipefail
root=${AUTOGRADER:-/autograder}
mkdir -p "$root/results"
"$root/source/moggi" lab check "$root"/source/lab/*.md "$root/submission" --gradescope "$root/results/results.json"
"#;

/// Makes `folder` an autograder, and says what to do with it. `source` is the text of the lab's file.
pub fn write(lab: &Lab, source: &str, folder: &Path) -> Called<String> {
    if contents(folder).is_ok_and(|inside| !inside.is_empty()) {
        return Err(format!(
            "`{}` is not empty, and is left as it is",
            folder.display()
        ));
    }
    let fits_gradescope = cfg!(all(target_os = "linux", target_arch = "x86_64"));
    let failure = |error: std::io::Error| unwritten(folder)(error.into());
    fs::create_dir_all(folder.join("lab")).map_err(failure)?;
    if fits_gradescope {
        let program = std::env::current_exe().map_err(failure)?;
        fs::copy(program, folder.join("moggi")).map_err(failure)?;
    }
    for (name, text) in [
        (format!("lab/{}.md", lab.name), source),
        ("setup.sh".into(), SETUP),
        ("run_autograder".into(), RUN),
    ] {
        let path = folder.join(name);
        disk::create(&path, text).map_err(unwritten(&path))?;
        #[cfg(unix)]
        if text.starts_with("#!") {
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
                .map_err(|error| unwritten(&path)(error.into()))?;
        }
    }
    let missing = if fits_gradescope {
        ""
    } else {
        "add a `moggi` that is built for Linux on x86-64, "
    };
    let mut advice = format!(
        "wrote {}: {missing}zip its contents, and upload that as the autograder\n",
        folder.display()
    );
    if let Some(library) = fs::read(folder.join("moggi"))
        .ok()
        .and_then(|copy| needed_library(&copy))
    {
        advice += &format!(
            "note: this copy of moggi is dynamically linked, and may not run on Gradescope: the base image \
             must have {library}. If `setup.sh` fails there, put a static build in its place, as \
             docs/grading.md describes.\n"
        );
    }
    if !lab.has_solutions() {
        advice += "warning: this lab has no solutions, so it seems to be the stripped copy for students, and \
                   `setup.sh` will refuse it. Make the autograder from the lab's own file.\n";
    }
    Ok(advice)
}

/// What a program needs of the system, or `None` if it is statically linked.
fn needed_library(program: &[u8]) -> Option<String> {
    let elf = ElfBytes::<AnyEndian>::minimal_parse(program).ok()?;
    if !elf
        .segments()?
        .iter()
        .any(|segment| segment.p_type == elf::abi::PT_INTERP)
    {
        return None;
    }
    Some(match newest_glibc(&elf) {
        Some(version) => format!("glibc {version} or later"),
        None => "the C library of this machine".into(),
    })
}

/// The highest version of glibc that any symbol requires.
fn newest_glibc(elf: &ElfBytes<AnyEndian>) -> Option<String> {
    let (symbols, _) = elf.dynamic_symbol_table().ok()??;
    let versions = elf.symbol_version_table().ok()??;
    let numbers =
        |version: &&str| -> Vec<u32> { version.split('.').flat_map(str::parse).collect() };
    (0..symbols.len())
        .filter_map(|symbol| versions.get_requirement(symbol).ok()?)
        .filter(|requirement| requirement.flags & elf::abi::VER_FLG_WEAK == 0)
        .filter_map(|requirement| requirement.name.strip_prefix("GLIBC_"))
        .max_by_key(numbers)
        .map(str::to_owned)
}
