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
