# shellcheck shell=bash
# Sourced by the scripts beside it. Each `need_` function installs what is missing, and says
# nothing otherwise. System packages are never removed, and existing apt files are left alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
board_target=aarch64-unknown-none-softfloat
oldest_rust_minor=$(sed -n 's/^rust-version = "1\.\([0-9]*\)"/\1/p' "$root/Cargo.toml")
oldest_qemu=9
debian_rust=$root/target/debian-rust
apt_lists_are_fresh=

say() { echo "oledpi: $*" >&2; }
die() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
is_debian_12() { grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# ask WHAT COMMAND: goes on only with the user's consent, except in CI or as root.
ask() {
    if [ -n "${CI:-}" ] || [ "$(id -u)" = 0 ]; then return; fi
    { : </dev/tty; } 2>/dev/null || die "$1 is needed. Run: $2"
    printf 'oledpi: %s is needed. Run "%s"? [y/N] ' "$1" "$2" >&2
    local answer
    read -r answer </dev/tty
    [[ $answer == [yY]* ]] || die "stopped; nothing was installed"
}

apt_refresh() {
    [ -n "$apt_lists_are_fresh" ] || as_root apt-get update -qq >&2 </dev/null || say "some apt sources failed"
    apt_lists_are_fresh=yes
}

apt_install() {
    apt_refresh
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-remove --no-install-recommends "$@" >&2 </dev/null
}

# need_programs PROGRAM=DEBIAN_PACKAGE...
need_programs() {
    local pair packages=()
    for pair in "$@"; do
        has "${pair%=*}" || packages+=("${pair#*=}")
    done
    [ ${#packages[@]} -gt 0 ] || return 0
    has apt-get || die "install these with your package manager (these are Debian's names): ${packages[*]}"
    ask "${packages[*]}" "sudo apt-get install ${packages[*]}"
    say "installing ${packages[*]}"
    apt_install "${packages[@]}"
}

rust_is_new_enough() {
    local minor
    minor=$(rustc --version 2>/dev/null | cut -d. -f2) && [ "${minor:-0}" -ge "$oldest_rust_minor" ]
}

# has_board_target RUSTC
has_board_target() {
    compgen -G "$("$1" --print target-libdir --target $board_target 2>/dev/null)/libcore-*.rlib" >/dev/null
}

# OLEDPI_RUST=debian skips rustup.
need_rust() {
    need_programs cc=build-essential
    if [ "${OLEDPI_RUST:-}" != debian ]; then
        if rust_is_new_enough && has_board_target rustc; then return; fi
        if [ ! -e "$debian_rust/bin/rust-lld" ] && has rustup && rust_is_new_enough; then
            say "adding the target $board_target"
            if rustup target add $board_target >&2; then return; fi
        fi
    fi
    is_debian_12 || die "Rust 1.$oldest_rust_minor or later is needed. With rustup (https://rustup.rs), run:" \
        "rustup update stable && rustup target add $board_target"
    use_debian_rust
}

# For machines that cannot download toolchains: Debian's compiler, with `core` built from source.
use_debian_rust() {
    local packages=(rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web) program linker
    if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "${packages[@]}" 2>/dev/null | grep -cx installed)" != 5 ]; then
        ask "Debian's Rust" "sudo apt-get install ${packages[*]}"
        say "installing Debian's Rust"
        apt_install "${packages[@]}"
    fi
    if [ ! -e "$debian_rust/bin/rust-lld" ]; then
        # Debian's compiler brings no linker for the board.
        linker=$(compgen -G "${RUSTUP_HOME:-$HOME/.rustup}/toolchains/*/lib/rustlib/*/bin/rust-lld" | tail -n 1) || true
        [ -n "$linker" ] || { need_programs lld=lld; linker=$(command -v lld); }
        mkdir -p "$debian_rust/bin"
        for program in cargo cargo-clippy cargo-fmt clippy-driver rustc rustdoc rustfmt; do
            ln -sf "/usr/bin/$program" "$debian_rust/bin/"
        done
        ln -sf "$linker" "$debian_rust/bin/rust-lld"
    fi
    export PATH=$debian_rust/bin:$PATH
    rust_is_new_enough || die "Debian's Rust is older than 1.$oldest_rust_minor; run: sudo apt-get install ${packages[*]}"
    has_board_target rustc || build_core
}

build_core() {
    local work libraries
    libraries=$(rustc --print target-libdir --target $board_target)
    ask "the core library for the board" "sudo cp ... $libraries"
    say "building core for $board_target"
    work=$(mktemp -d)
    printf '[package]\nname = "empty"\nedition = "2024"\n[lib]\npath = "lib.rs"\n' >"$work/Cargo.toml"
    echo '#![no_std]' >"$work/lib.rs"
    (cd "$work" && RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Cembed-bitcode=yes \
        cargo build --quiet --release -Zbuild-std=core --target $board_target --target-dir out) >&2
    as_root mkdir -p "$libraries"
    as_root cp "$work/out/$board_target/release/deps/"lib{compiler_builtins,core}-*.r{meta,lib} "$libraries"
    rm -rf "$work"
}

qemu_is_new_enough() {
    local major
    major=$(qemu-system-aarch64 --version 2>/dev/null | sed -n 's/.*version \([0-9]*\)\..*/\1/p') &&
        [ "${major:-0}" -ge $oldest_qemu ]
}

need_qemu() {
    qemu_is_new_enough && return
    if is_debian_12; then
        # Debian 12's own QEMU has no SPI0.
        ask "QEMU $oldest_qemu or later" "sudo apt-get install -t bookworm-backports qemu-system-arm"
        say "installing QEMU from bookworm-backports"
        add_backports
        apt_install -t bookworm-backports qemu-system-arm
    elif has apt-get; then
        need_programs qemu-system-aarch64=qemu-system-arm
    fi
    qemu_is_new_enough || die "QEMU $oldest_qemu or later is needed, and qemu-system-aarch64 is missing or older." \
        "Install it with one of: brew install qemu; dnf install qemu-system-aarch64; pacman -S qemu-system-aarch64"
}

add_backports() {
    local sources mirror
    # shellcheck disable=SC2016  # apt expands these itself
    sources=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)')
    if grep -q '^bookworm-backports ' <<<"$sources"; then return; fi
    mirror=$(awk '$1 == "bookworm" && !found { print $2; found = 1 }' <<<"$sources")
    [ -n "$mirror" ] || die "apt has no source for bookworm from which to take a mirror"
    echo "deb $mirror bookworm-backports main" | as_root tee /etc/apt/sources.list.d/oledpi-backports.list >/dev/null
    apt_lists_are_fresh=
}
