# What tools/check, tools/check-current and tools/quick share. Each first sets `work`, the full path
# of its scratch folder.

mkdir -p "$work"
export LC_ALL=C.UTF-8 CARGO_TARGET_DIR="$work/target"
export CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_TEST_DEBUG=false
export TESTTHAT_PARALLEL=true TESTTHAT_CPUS="${TESTTHAT_CPUS:-2}"

step() { printf '\n== %s\n' "$*"; }

fail() {
  echo "$*" >&2
  exit 1
}

# Runs two functions at once, and fails if either does. The second one's output is shown last, and
# it takes only the processor time that the first leaves.
side_by_side() {
  "$2" > "$work/$2.log" 2>&1 &
  second=$!
  renice -n 19 -p $second > /dev/null 2>&1 || true
  # A function that is tested by `||` would ignore its own failures.
  set +e
  (set -e && "$1")
  first_status=$?
  wait $second
  second_status=$?
  set -e
  cat "$work/$2.log"
  [ $first_status = 0 ] || fail "FAILED: $1"
  [ $second_status = 0 ] || fail "FAILED: $2"
}

# Runs the core's tests with cargo's further arguments, and leaves NAME.log and NAME.digest.
# Usage: rust_tests NAME [ARGUMENT...]
rust_tests() (
  name=$1
  shift
  rm -f "$work/$name.digest"
  cd src/rust
  status=0
  TAILINDEX_DIGEST="$work/$name.digest" cargo test --quiet --locked -p tailindex-core "$@" \
    > "$work/$name.log" 2>&1 || status=$?
  cat "$work/$name.log"
  exit $status
)

same_bits() { diff "$1" "$2" || fail "The results in $1 and $2 differ."; }

# R CMD check on the release tarball, with further arguments. The two checks that are turned off need
# the network, and the PDF manual needs LaTeX. Examples share the processor with the Rust tests, so
# they get more than R's 5 seconds of elapsed time.
check_tarball() {
  # R would also fetch the repositories' lists of packages, so it is given an empty one.
  mkdir -p "$work/repository/src/contrib"
  : > "$work/repository/src/contrib/PACKAGES"
  echo "options(repos = sapply(c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp'),
    function(name) 'file://$work/repository'))" > "$work/profile.R"
  R_PROFILE_USER="$work/profile.R" _R_CHECK_EXAMPLE_TIMING_THRESHOLD_=20 \
    _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false NOT_CRAN=true \
    R CMD check --as-cran --no-manual --output="$work" "$@" tailindex_*.tar.gz
  log=$work/tailindex.Rcheck/00check.log
  # Before 4.5, R notes an installed size of over 5 MB. CRAN has no such limit for compiled code.
  grep -qx 'Status: OK' "$log" ||
    { grep -qx 'Status: 1 NOTE' "$log" && grep -q 'installed package size .* NOTE$' "$log"; } ||
    fail "R CMD check must find nothing but the installed size."
  manual=$(cd "$work/tailindex.Rcheck/tailindex" && du -skc doc help | awk 'END { print $1 }')
  [ "$manual" -lt 4882 ] || fail "The documentation takes $manual KiB, and CRAN allows 5 MB."
}

# Counts the tests in testthat's output and in cargo's. Usage: count_tests R_LOG RUST_LOG
count_tests() {
  r_summary=$(grep '^\[ FAIL' "$1" | tail -n 1)
  r_passed=$(echo "$r_summary" | sed 's/.*PASS \([0-9]*\).*/\1/')
  rust_passed=$(awk '/^test result/ { total += $4 } END { print total }' "$2")
  step "R: $r_summary; Rust: $rust_passed"
  echo "$((r_passed + rust_passed)) passed, 0 failed"
}
