# For a target that rustup cannot fetch. Debian's compiler comes with the source of its standard library, which it
# can build for any target. compile.sh and .ci/windows source this file.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/moggi
debian=$cache/debian-rust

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

# Succeeds if the usual compiler has this target, or rustup can add it. MOGGI_RUSTC=debian keeps rustup from trying.
find_target() {
    if [ -d "$(rustc --print sysroot)/lib/rustlib/$1" ]; then return 0; fi
    if [ -d "$debian" ] || [ "${MOGGI_RUSTC:-}" = debian ]; then return 1; fi
    rustup target add "$1"
}

# From now on cargo uses Debian's compiler. It then needs -Zbuild-std for this target.
use_debian_compiler() {
    if ! command -v apt-get >/dev/null; then
        echo "Rust's target $1 is missing: install it, and run this again" >&2
        exit 1
    fi
    test -d "$debian" || unpack_debian_compiler
    export RUSTC=$debian/rustc RUSTC_BOOTSTRAP=1
}
