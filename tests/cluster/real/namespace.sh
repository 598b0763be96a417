# Sourced. Runs $SCHEDULER in net/uts/mount/pid namespaces of its own, where only `lo` exists. Its files are in $STATE.
export PATH=$PATH:/usr/sbin:/sbin
retry() { for _ in $(seq 120); do "$@" >/dev/null 2>&1 && return; sleep 0.5; done; echo "timed out: $*" >&2; "$@"; }
# An old file may name an id that another process has by now.
alive() {
  [ -s "$STATE/pid" ] && tr '\0' ' ' 2>/dev/null < "/proc/$(cat "$STATE/pid")/cmdline" | grep -qF "$SCHEDULER-up.sh --init"
}
replace_in_etc() { cat > "$STATE/$1"; mount --bind "$STATE/$1" "/etc/$1"; }

# For pid 1 of the namespaces. The arguments are the names of 127.0.0.1, the host's first.
furnish() {
  trap 'exit 0' TERM
  ip link set lo up; hostname "$1"
  echo "127.0.0.1 $*" | replace_in_etc hosts
  { echo 'hosts: files'; grep -v ^hosts: /etc/nsswitch.conf; } | replace_in_etc nsswitch.conf
  # This machine's login files may be slow, or wait for a lock. A test puts its own into its working folder.
  mkdir -p "$STATE/home"
  cat > "$STATE/home/.profile" <<'PROFILE'
login=${SGE_O_WORKDIR:-$SLURM_SUBMIT_DIR}/login.sh
if [ -r "$login" ]; then . "$login"; fi
PROFILE
  awk -F: -v OFS=: -v home="$STATE/home" '$1 == "root" { $6 = home } 1' /etc/passwd | replace_in_etc passwd
}

serve() {
  touch "$STATE/ready"
  while :; do sleep 3600 & wait $! || true; done
}

# Runs the calling script with --init, as pid 1. The arguments are its variables, and then a command such as `nice`.
# Standard input has what the wrapper `$STATE/run CMD...` does before it enters the namespaces.
start() {
  if alive && [ -e "$STATE/ready" ]; then echo "already up: $STATE/run CMD"; return; fi
  if alive; then echo "half started; see $STATE/log and run schedulers.sh down" >&2; return 1; fi
  mkdir -p "$STATE"; rm -f "$STATE"/{ready,pid}
  self=$(realpath "$0")  # not inside the next command, where it would pass for the child that is waited for
  env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin STATE="$STATE" "$@" \
    setsid unshare --net --uts --mount --pid --fork --mount-proc bash "$self" --init </dev/null >"$STATE/log" 2>&1 &
  outer=$!; retry pgrep -P $outer; pgrep -P $outer > "$STATE/pid"
  # A process has no command line while it execs, so one failed look proves nothing.
  until [ -e "$STATE/ready" ]; do alive || { sleep 1; alive; } || { cat "$STATE/log" >&2; return 1; }; sleep 0.3; done
  cat > "$STATE/run" <<EOF
#!/bin/sh
export HOME="$STATE/home"
$(cat)
exec nsenter -t $(cat "$STATE/pid") -n -u -m -p --wdns="\$PWD" -- "\$@"
EOF
  chmod +x "$STATE/run"; echo "up: $STATE/run CMD"
}

# With pid 1, the kernel ends every daemon and job.
down() {
  if alive; then
    pid=$(cat "$STATE/pid"); kill -KILL "$pid"
    for _ in $(seq 100); do [ -e "/proc/$pid" ] || break; sleep 0.1; done
  fi
  rm -f "$STATE"/{pid,ready,run}; echo "down: $STATE"
}
