#!/bin/sh
# Installs dmm from a tarball and from a clone, each to a prefix outside the checkout, and uses it
# there: the commands, the manual, and the libraries from C and C++.
# Usage: tests/project/install.sh dmm-VERSION.tar.xz
set -eu

tarball=$(realpath "$1")
top=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 2' HUP INT TERM

install_from() (
    cd "$work/$1"
    ./configure -q --prefix="$work/$1-prefix"
    make -s -j"$(nproc)" install
)

link_and_run() {
    name=$1
    shift
    "$@" -Wall -Wextra -Werror -o "$name"
    LD_LIBRARY_PATH=$prefix/lib "./$name" castle.vox "$name.dmm"
    cmp "$name.dmm" castle.dmm
}

# shellcheck disable=SC2046 # pkg-config prints lists of words
use() (
    prefix=$work/$1-prefix
    rm -rf "${work:?}/$1"
    mkdir "$work/$1-use"
    cd "$work/$1-use"
    PATH=$prefix/bin:$PATH
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"

    python3 -B "$top/tests/samples/castle.py"
    vox2dmm castle.vox
    dmm2vox castle.dmm -o back.vox
    cmp castle.vox back.vox
    dmm check castle.dmm

    for file in lib/libdmm.so lib/libdmm.a lib/libdmm-formats.so lib/libdmm-formats.a \
        share/man/man1/vox2dmm.1 share/man/man1/dmm2vox.1 share/man/man1/dmm.1 \
        share/man/man3/libdmm.3 share/man/man5/dmm.5 share/bash-completion/completions/dmm \
        share/bash-completion/completions/vox2dmm share/dmm/dmm.magic; do
        ls "$prefix/$file" >/dev/null
    done
    nm -D --defined-only "$prefix/lib/libdmm.so" "$prefix/lib/libdmm-formats.so" >symbols
    grep -q ' dmm_encode$' symbols
    if grep -E '^[0-9a-f]+ ' symbols | grep -v ' dmm_'; then
        echo "these exported symbols lack the prefix dmm_" >&2
        exit 1
    fi

    client=$top/tests/project/client.c
    link_and_run c cc -std=c99 "$client" $(pkg-config --cflags --libs libdmm-formats)
    link_and_run c++ c++ -x c++ "$client" $(pkg-config --cflags --libs libdmm-formats)
    link_and_run static cc -static "$client" $(pkg-config --static --cflags --libs libdmm-formats)
    link_and_run core cc -DCORE_ONLY "$client" $(pkg-config --cflags --libs libdmm)
    echo "PASS: installation from the $1"
)

mkdir "$work/tarball"
tar -xf "$tarball" -C "$work/tarball" --strip-components=1
git clone -q "file://$top" "$work/clone"

# The tarball holds every file of the repository that a user needs, unchanged.
git -C "$work/clone" ls-files | grep -Ev '(^|/)\.' | while read -r file; do
    cmp "$top/$file" "$work/tarball/$file"
done

(cd "$work/clone" && autoreconf -i)
for source in tarball clone; do
    install_from $source
    use $source
done
