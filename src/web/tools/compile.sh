#!/usr/bin/env bash
# Compiles the core to WebAssembly, with its JavaScript bindings, into target/web/core/.
# Usage: compile.sh CARGO_PROFILE. The tools that it has to fetch are kept in the user's cache.
set -euo pipefail
cd "$(dirname "$0")/../../.."

profile=$1
target=wasm32-unknown-unknown
flags=()
source src/web/tools/debian-rust.sh

# wasm-bindgen's generator, without the test runner and the web server that make its own program slow to build.
build_generator() {
    mkdir -p "$bindgen/src"
    cat >"$bindgen/Cargo.toml" <<MANIFEST
package = { name = "generator", edition = "2024" }
dependencies.wasm-bindgen-cli-support = "=$version"
profile.dev.debug = false
[workspace]
MANIFEST
    cat >"$bindgen/src/main.rs" <<'SOURCE'
fn main() {
    let paths: Vec<String> = std::env::args().collect();
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(&paths[1])
        .web(true)
        .and_then(|bindgen| bindgen.remove_name_section(true).generate(&paths[2]))
        .expect("the bindings could not be generated");
}
SOURCE
    cargo install --quiet --debug --path "$bindgen" --root "$bindgen" 2> >(grep -v 'to your PATH' >&2)
}

# It must be of the very version that Cargo.lock has for the library.
version=$(grep -A1 '^name = "wasm-bindgen"$' Cargo.lock | sed -n 's/^version = "\(.*\)"$/\1/p')
bindgen=$cache/wasm-bindgen-$version
test -x "$bindgen/bin/generator" || build_generator

if ! find_target $target; then
    use_debian_compiler $target
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(find "$(rustc --print sysroot)" -name rust-lld | head -1)
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER
    flags=(-Zbuild-std=std,panic_abort)
fi

cargo rustc --locked --lib --crate-type cdylib --no-default-features --features web \
    --target $target --target-dir target/web/cargo --profile "$profile" ${flags[@]+"${flags[@]}"}

compiled=target/web/cargo/$target/$profile/moggi.wasm
stamp=target/web/core/from-$profile
if [ ! -e "$stamp" ] || [ "$compiled" -nt "$stamp" ]; then
    rm -rf target/web/core
    "$bindgen/bin/generator" "$compiled" target/web/core
    touch "$stamp"
fi
