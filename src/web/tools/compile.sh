#!/usr/bin/env bash
# Compiles the core to WebAssembly, with its JavaScript bindings, into target/web/core/.
# Usage: compile.sh CARGO_PROFILE. The tools that it has to fetch are kept in the user's cache.
set -euo pipefail
cd "$(dirname "$0")/../../.."

profile=$1
target=wasm32-unknown-unknown
cache=${XDG_CACHE_HOME:-$HOME/.cache}/moggi
debian=$cache/debian-rust
flags=()

has_target() {
    test -d "$(rustc --print sysroot)/lib/rustlib/$target"
}

# Debian's compiler comes with the source of its standard library, which it can build for any target.
unpack_debian_compiler() {
    local scratch library llvm
    mkdir -p "$cache"
    scratch=$(mktemp -d "$cache/download.XXXXXX")
    if [ "$(id -u)" = 0 ]; then apt-get update -qq; fi
    library=$(apt-cache depends libstd-rust-web-dev | grep -om1 'libstd-rust-web-[0-9][0-9.]*')
    llvm=$(apt-cache depends "$library" | grep -om1 'libllvm[0-9]*')
    (cd "$scratch" && apt-get download -qq rustc-web libstd-rust-web-dev rust-web-src "$library" "$llvm")
    for package in "$scratch"/*.deb; do dpkg -x "$package" "$scratch/root"; done
    cat >"$scratch/root/rustc" <<'SCRIPT'
#!/bin/sh
root=$(dirname "$0")
LD_LIBRARY_PATH=$(echo "$root"/usr/lib/*-linux-gnu) exec "$root/usr/bin/rustc" "$@"
SCRIPT
    chmod +x "$scratch/root/rustc"
    mv "$scratch/root" "$debian"
    rm -r "$scratch"
}

use_debian_compiler() {
    if ! command -v apt-get >/dev/null; then
        echo "Rust's target $target is missing: install it, and run this again" >&2
        exit 1
    fi
    test -d "$debian" || unpack_debian_compiler
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(find "$(rustc --print sysroot)" -name rust-lld | head -1)
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER RUSTC=$debian/rustc RUSTC_BOOTSTRAP=1
    flags=(-Zbuild-std=std,panic_abort)
}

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

if ! has_target; then
    if [ -d "$debian" ] || [ "${MOGGI_RUSTC:-}" = debian ] || ! rustup target add $target; then
        use_debian_compiler
    fi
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
