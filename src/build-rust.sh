#!/bin/sh
# Builds the Rust library into src/libtailindex.a. Usage: build-rust.sh [target triple]
#
# A release tarball carries its crates, and builds offline without touching the user's cargo home.
# TAILINDEX_TARGET_DIR names a folder in which to keep cargo's work between builds.
set -eu

here=$(pwd)
triple=${1:-}
target=${TAILINDEX_TARGET_DIR:-rust/target}
# R CMD check would scan what is left here.
trap 'rm -rf "$here/.cargo" "$here/rust/target"' EXIT

set -- --lib --release --locked --jobs 2 --manifest-path rust/Cargo.toml --target-dir "$target"
if [ -f rust/vendor.tar.xz ]; then
  # Cargo compiles a crate again if it has moved, so the crates are kept with its work.
  rm -rf "$target/vendor"
  mkdir -p "$target"
  # macOS has no xz, but its tar reads the format. Some other tars do not.
  archive=$here/rust/vendor.tar.xz
  (cd "$target" && { tar xf "$archive" 2> /dev/null || xz -dc "$archive" | tar xf -; })
  mkdir -p .cargo
  cat > .cargo/config.toml <<END
[source.crates-io]
replace-with = "vendored"
[source.vendored]
directory = '$target/vendor'
END
  export CARGO_HOME="$here/.cargo"
  set -- "$@" --offline
fi
if [ -n "$triple" ]; then
  set -- "$@" --target "$triple"
fi

rustc --version
cargo build "$@"
cp "$target/$triple/release/libtailindex.a" .
