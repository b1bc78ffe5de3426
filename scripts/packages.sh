# shellcheck shell=bash
# Installs what is missing. Sourced by scripts/test and .ci/run.

# install_debian PACKAGE...
install_debian() {
  if ! command -v apt-get >/dev/null; then
    echo "error: install these, then run this again: $*" >&2
    exit 2
  fi
  local as_root=()
  if ((EUID != 0)); then as_root=(sudo); fi
  echo "Installing $*" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "$@"
}

# need_debian PROGRAM...: each comes from the Debian package of its name.
need_debian() {
  local program missing=()
  for program in "$@"; do
    command -v "$program" >/dev/null || missing+=("$program")
  done
  if ((${#missing[@]} > 0)); then install_debian "${missing[@]}"; fi
}

# need_pypi FOLDER REQUIREMENT...: the stamp is written last, so a broken download is repeated.
need_pypi() {
  local folder=$1 stamp=$1/.installed
  shift
  if [[ -f $stamp && $(<"$stamp") == "$*" ]]; then return; fi
  python3 -m pip --version >/dev/null 2>&1 || install_debian python3-pip ca-certificates
  echo "Fetching $*" >&2
  PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check \
    --no-compile --upgrade --target "$folder" "$@"
  echo "$*" >"$stamp"
}

# All that the tests run.
need_test_tools() {
  need_debian iverilog verilator yosys make g++ ccache python3 patch chromium openocd
  command -v sta >/dev/null || install_debian opensta
  need_pypi target/cores pythondata-cpu-picorv32==1.0.post218 pythondata-cpu-serv==1.2.0.post146
  need_pypi target/cocotb cocotb==1.9.2 cocotbext-ahb==0.5.1 cocotbext-axi==0.1.28
  need_pypi target/stil semi-ate-stil==0.3.2 lark==1.3.1
  need_pypi target/fusesoc fusesoc==2.4.7 edalize==0.6.8
  # cocotb loads Python as a shared library.
  PYTHONPATH=target/cocotb python3 -m find_libpython >/dev/null 2>&1 || install_debian libpython3-dev
}
