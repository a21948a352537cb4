# shellcheck shell=bash
# Sourced by the scripts beside it. Each `need_` function installs what is missing, and says
# nothing otherwise. System packages are never removed, and existing apt files are left alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
board_target=aarch64-unknown-none-softfloat
oldest_rust_minor=$(sed -n 's/^rust-version = "1\.\([0-9]*\)"/\1/p' "$root/Cargo.toml")
old_qemu=$root/target/old-qemu
debian_rust=$root/target/debian-rust
apt_lists_are_fresh=

say() { echo "oledpi: $*" >&2; }
die() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
exists() { [ -e "$1" ]; }
is_debian_12() { grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# quietly COMMAND...: shows what it printed only if it fails. Of a build, it shows the progress.
quietly() {
    local line log='' crates=0
    while IFS= read -r line; do
        case $line in
            "quietly: 0") return ;;
            "quietly: "*) break ;;
            *" Compiling "*) ((++crates % 30)) || say "  $crates crates so far" ;;
        esac
        log+=$line$'\n'
    done < <(status=0; "$@" 2>&1 </dev/null || status=$?; printf '\nquietly: %s\n' $status)
    printf %s "$log" >&2
    return 1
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
    [ -n "$apt_lists_are_fresh" ] || quietly as_root apt-get update -qq || say "some apt sources failed"
    apt_lists_are_fresh=yes
}

apt_install() {
    apt_refresh
    quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-remove --no-install-recommends "$@"
}

# need_programs PROGRAM=DEBIAN_PACKAGE...
need_programs() { need has "$@"; }

# need_files PATH=DEBIAN_PACKAGE...
need_files() { need exists "$@"; }

need() {
    local pair packages=()
    for pair in "${@:2}"; do
        "$1" "${pair%=*}" || packages+=("${pair#*=}")
    done
    [ ${#packages[@]} -gt 0 ] || return 0
    has apt-get || die "install these with your package manager (these are Debian's names): ${packages[*]}"
    ask "${packages[*]}" "sudo apt-get update && sudo apt-get install ${packages[*]}"
    say "installing ${packages[*]}"
    apt_install "${packages[@]}"
}

rust_is_new_enough() {
    local minor
    minor=$(rustc --version 2>/dev/null | cut -d. -f2) && [ "${minor:-0}" -ge "$oldest_rust_minor" ]
}

has_target() {
    compgen -G "$(rustc --print target-libdir --target "$1" 2>/dev/null)/liballoc-*.rlib" >/dev/null
}

# OLEDPI_RUST=debian skips rustup.
need_rust() {
    need_programs cc=build-essential
    if [ "${OLEDPI_RUST:-}" != debian ]; then
        if rust_is_new_enough && has_target $board_target; then return; fi
        if [ ! -e "$debian_rust/bin/rust-lld" ] && has rustup && rust_is_new_enough; then
            say "adding the target $board_target"
            if quietly rustup target add $board_target; then return; fi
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
        ask "Debian's Rust" "sudo apt-get update && sudo apt-get install ${packages[*]}"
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
    has_target $board_target || build_core
}

build_core() {
    local work libraries
    libraries=$(rustc --print target-libdir --target $board_target)
    ask "the core library for the board" "sudo cp ... $libraries"
    say "building core for $board_target"
    work=$root/target/core
    mkdir -p "$work"
    printf '[package]\nname = "empty"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[workspace]\n' >"$work/Cargo.toml"
    echo '#![no_std]' >"$work/lib.rs"
    (cd "$work" && RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Cembed-bitcode=yes \
        cargo build --quiet --release -Zbuild-std=core,alloc --target $board_target --target-dir out) >&2
    as_root mkdir -p "$libraries"
    # Two builds of one library would leave the compiler to guess.
    as_root find "$libraries" \( -name 'libcore-*' -o -name 'libcompiler_builtins-*' \) -delete
    as_root cp "$work/out/$board_target/release/deps/"lib{alloc,compiler_builtins,core}-*.r{meta,lib} "$libraries"
    rm -rf "$work"
}

qemu_major() {
    qemu-system-aarch64 --version 2>/dev/null | sed -n 's/.*version \([0-9]*\)\..*/\1/p' | grep . || echo 0
}

# need_qemu MAJOR: 7 will do for the Pi 3, and the Pi 4 needs 9.
need_qemu() {
    [ "$(qemu_major)" -lt "$1" ] || return 0
    if has apt-get; then
        ask "QEMU $1 or later" "sudo $(printf %q "$root/tools/install-qemu") $1"
        install_qemu "$1"
    fi
    [ "$(qemu_major)" -ge "$1" ] || die "QEMU $1 or later is needed, and qemu-system-aarch64 is missing or older." \
        "Get it from your system's packages (brew install qemu; dnf install qemu-system-aarch64;" \
        "pacman -S qemu-system-aarch64), or from https://www.qemu.org/download/"
}

# QEMU's packages must all come from one release, and Debian 12 has two: its own 7.2, and backports.
install_qemu() {
    local release=()
    apt_refresh
    if [ "$1" -lt 9 ] || ! is_debian_12; then
        if try_qemu_from; then return; fi
    fi
    if is_debian_12; then
        add_backports
        apt_refresh
        release=(-t bookworm-backports)
        if try_qemu_from "${release[@]}"; then return; fi
    fi
    die "apt cannot install QEMU without removing a package or changing a held one. To see which, and decide, run:" \
        "sudo apt-get install --ignore-hold --allow-change-held-packages ${release[*]} qemu-system-arm"
}

# try_qemu_from APT_OPTION...: fails, and changes nothing, unless apt can do it without removing anything.
try_qemu_from() {
    local others packages
    # Left to itself, apt may rather remove the other QEMU packages than upgrade them.
    others=$(dpkg-query -W -f '${db:Status-Abbrev} ${Package}\n' 'qemu-*' 2>/dev/null | awk '$1 == "ii" { print $2 }') || true
    for packages in qemu-system-arm "qemu-system-arm $others"; do
        # shellcheck disable=SC2086  # it is a list
        if apt-get install --simulate -y --no-remove --no-install-recommends "$@" $packages >/dev/null 2>&1; then
            say "installing QEMU${2:+ from $2}"
            apt_install "$@" $packages || die "apt could not install QEMU"
            return
        fi
    done
    return 1
}

# For the tests: a QEMU with no SPI0 and no BSC, unpacked beside the installed one.
need_old_qemu() {
    local program=$old_qemu/usr/bin/qemu-system-aarch64 version
    if "$program" --version >/dev/null 2>&1; then return; fi
    rm -rf "$old_qemu"
    mkdir -p "${program%/*}"
    if is_debian_12; then
        say "unpacking Debian's own QEMU 7.2"
        apt_refresh
        version=$(apt-cache madison qemu-system-arm | awk '$3 ~ /^1:7/ && !found { print $3; found = 1 }')
        (cd "$old_qemu" && quietly apt-get download "qemu-system-arm=$version" && dpkg-deb --extract ./*.deb .)
        "$program" --version >/dev/null
    else
        say "no QEMU 7.2 is at hand, so the installed one poses as it"
        # shellcheck disable=SC2016  # they are the new script's arguments
        printf '#!/bin/sh\n[ "$1" = --version ] && echo version 7.2.0 || exec "%s" "$@"\n' \
            "$(command -v qemu-system-aarch64)" >"$program"
        chmod +x "$program"
    fi
}

# download_for_arm64 FOLDER PACKAGE...: those, and Debian's kernel and a shell. apt gets a state of its own for that.
download_for_arm64() {
    local work=$1 kernel apt
    rm -rf "$work"
    mkdir -p "$work/lists/partial"
    : >"$work/status"
    apt=(-o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$work" -o "Dir::State::lists=$work/lists"
        -o "Dir::State::status=$work/status" -o "Dir::Cache=$work" -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)")
    quietly apt-get "${apt[@]}" update -qq || say "some apt sources failed"
    kernel=$(apt-cache "${apt[@]}" depends linux-image-arm64 | awk '/Depends: linux-image-/ && !found { print $2; found = 1 }')
    (cd "$work" && quietly apt-get "${apt[@]}" download "$kernel" busybox-static "${@:2}")
}

# For the tests: Debian's arm64 kernel, its USB modules and a shell.
need_linux() {
    local parts=$root/target/linux work module
    if [ -e "$parts/vmlinuz" ]; then return; fi
    grep -qs '^ID=debian' /etc/os-release || { say "Debian's arm64 kernel is not at hand, so the tests with Linux will fail"; return; }
    say "unpacking Debian's arm64 kernel"
    work=$parts/work
    download_for_arm64 "$work"
    dpkg-deb --extract "$work"/busybox-static*.deb "$work/files"
    dpkg-deb --fsys-tarfile "$work"/linux-image*.deb |
        tar -x -C "$work/files" --wildcards '*/vmlinuz*' '*/drivers/usb/*' '*/drivers/hid/*' '*/evdev.ko*'
    for module in usb-common usbcore xhci-hcd xhci-pci cdc-acm hid usbhid hid-generic evdev; do
        find "$work/files" -name "$module.ko*" -exec cp {} "$parts/$module.ko" \;
    done
    find "$work/files" -path '*/bin/busybox' -exec cp {} "$parts/" \;
    find "$work/files" -name 'vmlinuz*' -type f -exec cp {} "$parts/vmlinuz" \;
    rm -rf "$work"
}

# For the tests: Debian's LCDd and lcd4linux. They are only unpacked, since installing would start their services.
need_lcd_programs() {
    local parts=$root/target/lcd libraries
    if [ -e "$parts/usr/sbin/LCDd" ] && "$parts/usr/sbin/lcd4linux" -l >/dev/null 2>&1; then return; fi
    has apt-get || { say "Debian's lcdproc and lcd4linux are not at hand, so the tests with them will fail"; return; }
    say "unpacking Debian's lcdproc and lcd4linux"
    rm -rf "$parts"
    mkdir -p "$parts"
    apt_refresh
    (cd "$parts" && quietly apt-get download lcdproc lcd4linux)
    libraries=$(dpkg-deb --field "$parts"/lcd4linux*.deb Depends)
    ask "what lcd4linux links with" "sudo apt-get satisfy '$libraries'"
    quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get satisfy -qq -y --no-remove --no-install-recommends "$libraries"
    find "$parts" -name '*.deb' -exec dpkg-deb --extract {} "$parts" \;
}

# check_for TARGET CARGO_ARGUMENT...: lints for another system, with its standard library from rustup or from source.
check_for() {
    local target=$1
    shift
    if has_target "$target" || { [[ $PATH != "$debian_rust"* ]] && quietly rustup target add "$target"; }; then
        cargo clippy --target "$target" "$@"
    else
        RUSTC_BOOTSTRAP=1 cargo clippy -Zbuild-std=std --target "$target" "$@"
    fi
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
