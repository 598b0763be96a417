#!/bin/bash
# Installs Grid Engine and Slurm, and starts neither. Root, Debian 12. It has to come before the first scheduler
# starts: a package that adds a user replaces /etc/passwd, which undoes a mount on that file in every namespace.
set -euo pipefail
packages=(gridengine-master gridengine-exec gridengine-client gridengine-drmaa1.0
  slurmctld slurmd slurm-client slurmdbd munge mariadb-server iproute2)
installed=$(dpkg-query -W -f '${db:Status-Status}\n' "${packages[@]}" 2>/dev/null | grep -cx installed || true)
[ "$installed" != "${#packages[@]}" ] || exit 0

# Keep apt from starting the daemons (and exim) outside the namespaces.
if [ ! -e /usr/sbin/policy-rc.d ]; then
  printf '#!/bin/sh\nexit 101\n' > /usr/sbin/policy-rc.d; chmod +x /usr/sbin/policy-rc.d; trap 'rm /usr/sbin/policy-rc.d' EXIT
fi
echo 'gridengine-common shared/gridengineconfig boolean false' | debconf-set-selections
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${packages[@]}" > /dev/null
