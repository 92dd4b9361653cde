#!/usr/bin/env bash
# Stages the distribution's OpenBLAS and LAPACKE in artifacts/native/RUNTIME, unless that is done. Needs no root.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
runtime=${1:?usage: stage.sh linux-x64|linux-arm64}
output=$(dirname "$here")/artifacts/native
target=$output/$runtime
recipe=$(cksum <"$0")

fail() {
    echo "Cannot bundle OpenBLAS for $runtime: $1" >&2
    exit 1
}

is_staged() {
    [[ -f $target.recipe && -d $target && $(<"$target.recipe") == "$recipe" ]]
}

# Runs apt-get on the system's sources, but with lists and a cache of its own, and without the system's hooks.
private_apt() {
    local architecture=$1
    shift
    apt-get -qq -c "$work/apt.conf" -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture" \
        -o "Dir::State::Lists=$work/lists-$architecture" -o "Dir::State::Status=$work/status" \
        -o "Dir::Cache=$work/cache" "$@" >>"$work/apt.log" 2>&1
}

# Downloads packages, whose checksums apt verifies, and unpacks them in the working folder's tree.
unpack() {
    local architecture=$1 package
    shift
    if [[ ! -d $work/lists-$architecture ]]; then
        mkdir -p "$work/lists-$architecture/partial"
        # An unrelated source may be out of order. The download shows whether that matters.
        private_apt "$architecture" update || true
    fi
    private_apt "$architecture" download "$@" || fail "apt-get could not download $*: $(tail -n 3 "$work/apt.log")"
    for package in "$@"; do
        dpkg-deb --extract "$package"_*.deb tree
    done
}

# libopenblas.so.0 becomes libmegcore_openblas.so. OpenBLAS also stands in for the generic BLAS and LAPACK.
private_name() {
    case $1 in
        libblas.* | liblapack.*) echo libmegcore_openblas.so ;;
        *) local stem=${1%%.*} && echo "libmegcore_${stem#lib}.so" ;;
    esac
}

# Copies a library and all that it needs, under names that nothing else in a process can have or ask for.
bundle() {
    local name source needed
    name=$(private_name "$1")
    [[ ! -e staged/$name ]] || return 0
    source=$(find tree -name "$1" -print -quit)
    [[ -n $source ]] || fail "$1 is not in the packages."
    cp "$source" "staged/$name"
    edit_elf --set-soname "$name" "staged/$name"
    edit_elf --set-rpath "\$ORIGIN" "staged/$name"
    for needed in $(patchelf --print-needed "$source"); do
        case $needed in
            # The .NET runtime needs these too.
            ld-linux* | libc.* | libm.* | libpthread.* | libgcc_s.*) continue ;;
        esac
        edit_elf --replace-needed "$needed" "$(private_name "$needed")" "staged/$name"
        bundle "$needed"
    done
    bind_to_itself "staged/$name"
}

# Marks a library DT_SYMBOLIC, so that its calls to its own functions cannot go to namesakes in the host.
# patchelf cannot add that entry, but it puts a new DT_NEEDED first in the dynamic section, and that one is retagged.
bind_to_itself() {
    local header dynamic=2 symbolic='\x10'
    edit_elf --add-needed unused "$1"
    # A 64-bit ELF file says at byte 32 where its program headers are. Each has 56 bytes, with its offset at 8.
    header=$(number_at "$1" 32 8)
    while (($(number_at "$1" "$header" 4) != dynamic)); do ((header += 56)); done
    printf %b "$symbolic" | dd of="$1" bs=1 seek="$(number_at "$1" $((header + 8)) 8)" conv=notrunc status=none
    [[ $(patchelf --print-needed "$1") != *unused* ]] || fail "this patchelf orders the dynamic section otherwise."
}

# number_at FILE OFFSET BYTES
number_at() {
    od --address-radix=n --skip-bytes="$2" --read-bytes="$3" --format="u$3" "$1" | tr -d ' '
}

edit_elf() {
    patchelf --page-size "$page_size" "$@"
}

copy_licences() {
    local package owner
    mkdir staged/licenses
    for package in "${packages[@]}"; do
        # GCC's libraries link to the notice of their base package.
        owner=$(readlink "tree/usr/share/doc/$package") || owner=$package
        [[ -e tree/usr/share/doc/$owner/copyright ]] || unpack "$architecture" "$owner"
        cp "tree/usr/share/doc/$owner/copyright" "staged/licenses/$owner.txt"
        dpkg-deb --show --showformat "\${Package} \${Version}, built from \${source:Package} \${source:Version}\n" \
            "$package"_*.deb >>staged/licenses/packages.txt
    done
    # The notices refer to these texts without quoting them.
    cp /usr/share/common-licenses/{Apache-2.0,GPL-2,GPL-3,LGPL-2.1,LGPL-3} staged/licenses/
}

is_staged && exit 0

packages=(libopenblas0-pthread liblapacke libtmglib3 libgfortran5)
case $runtime in
    linux-x64) architecture=amd64 page_size=4096 packages+=(libquadmath0) ;;
    linux-arm64) architecture=arm64 page_size=65536 ;;
    *) fail "only linux-x64 and linux-arm64 can be bundled." ;;
esac
hash apt-get dpkg-deb 2>/dev/null || fail "this system has no apt."

mkdir -p "$output"
exec 9>"$target.lock"
flock 9
is_staged && exit 0

work=$target.work
rm -rf "$work"
mkdir -p "$work/cache" "$work/staged"
trap 'rm -rf "$work"' EXIT
cd "$work"
touch status
cat >apt.conf <<EOF
#clear APT::Update;
Acquire::Languages "none";
Acquire::Retries "2";
Acquire::http::Timeout "30";
EOF

unpack "$architecture" "${packages[@]}"
if ! hash patchelf 2>/dev/null; then
    unpack "$(dpkg --print-architecture)" patchelf
    PATH=$work/tree/usr/bin:$PATH
fi
bundle libopenblas.so.0
bundle liblapacke.so.3
copy_licences

rm -rf "$target"
mv staged "$target"
echo "$recipe" >"$target.recipe"
