# Installs these Debian packages, unless they are all there.
install_packages() {
  if ! dpkg -s "$@" >/dev/null 2>&1; then
    local sudo
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo apt-get install -y -qq "$@" >/dev/null
  fi
}
