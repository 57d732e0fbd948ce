# shellcheck shell=bash
# The part of `performance` that offers an exchange more than three times what it can carry.
#
# The exchange shares one core with a busy loop and with a twin that is kept at its peak. The twin's
# calls in the same seconds are the measure, since a machine's speed can change from one to the next.
# shellcheck source=bench/lab/pairs.sh
. "$LAB/pairs.sh"
FLOODERS=(1 2 3 4)
FLOOD_SECONDS=${FLOOD_SECONDS:-30}

start_flood() { # NAME OPTIONS...
  local pair
  for pair in "${FLOODERS[@]}"; do start_load "$1$pair" m3ua "$pair" --hold "$hold" "${@:2}"; done
}

# Leaves the reports in NAME.json.
finish_flood() { # NAME
  local pair
  for pair in "${FLOODERS[@]}"; do finish "$1$pair" || true; done
  jq -s . "$1"?.out >"$1.json"
}

start_peak() { FIRST_PORT=$TWIN_PORTS start_flood peak --window "$window" --duration "$1s"; } # SECONDS
carried() { jq 'map(.answered / .seconds) | add | round' "$1.json"; }                   # NAME

# All through a flood, both exchanges have a quiet neighbour and an operator who asks for the status.
flood() { # NAME OFFERED TWIN_SECONDS OPTIONS...
  local ends asked slowest=0 took refused twin own
  local quiet=(m3ua 0 --rate 100 --duration "${FLOOD_SECONDS}s" --hold 1s)
  twin=$(cpu_us twin) own=$(cpu_us tandem) ends=$(($(now_ms) + FLOOD_SECONDS * 1000))
  start_load quiet "${quiet[@]}"
  FIRST_PORT=$TWIN_PORTS start_load twins_quiet "${quiet[@]}"
  start_flood flood --rate $(($2 / ${#FLOODERS[@]})) --duration "${FLOOD_SECONDS}s" "${@:4}"
  start_peak "$3"
  while sleep 1 && (($(now_ms) < ends)); do
    asked=$(now_ms)
    ctl status >/dev/null || fail "tandemctl was not answered"
    took=$(($(now_ms) - asked))
    slowest=$((took > slowest ? took : slowest))
    tandemctl --admin unix:twin/admin.sock status >/dev/null
  done
  finish_flood peak
  twin=$(($(cpu_us twin) - twin)) own=$(($(cpu_us tandem) - own)) ends=$(now_ms)
  finish_flood flood
  wait_for "the end of the overload" ctl_shows '.alarms | all(.kind != "overload")' alarms
  took=$(($(now_ms) - ends))
  finish quiet || true
  finish twins_quiet || true
  sample "$1" "$(carried flood)"
  sample "$1_peak" "$(carried peak)"
  echo "Offered $2 calls of $hold a second${4:+ with $4}: $(carried flood) completed in $((own / 1000)) ms of CPU," \
    "against the twin's $(carried peak) in $((twin / 1000)) ms"
  jq -r 'map(.failures | to_entries[]) | group_by(.key)[] | "  \(map(.value) | add) \(.[0].key)"' flood.json
  refused='test("cause (34|42)|left out|no free circuit|not attempted")'
  verdict "  No call failed once it was admitted" "$(jq "all(.failures | keys | all($refused))" flood.json)"
  verdict "  The quiet neighbour lost $(jq -r '"\(.failed) of \(.attempted) calls, and 99% of its IAMs crossed in " +
    "\(.latency_us.iam.p99 / 1000 | round) ms"' quiet.out)" "$(jq '.failed == 0' quiet.out)"
  verdict "  Every call and the alarm had ended after $took ms, must be <= 5000" "$took <= 5000"
  echo "  tandemctl took at most $slowest ms; memory has peaked at $(($(memory_kb VmHWM) / 1024)) MiB," \
    "and the twin's at $(($(memory_kb VmHWM twin) / 1024))"
}

# Both kinds of flood, with calls of one length. The twin is fastest with WINDOW calls being set up.
floods() { # HOLD WINDOW
  local hold=$1 window=$2 offered
  # With the exchange idle the twin has half a core, not a third, so 2.5 of that is 3.75 peaks.
  start_peak 3
  finish_flood peak
  offered=$((5 * $(carried peak) / 2))
  flood "heeding$hold" $offered "$FLOOD_SECONDS" --heed
  # Attempts wait up to a second for a circuit, so this flood lasts that much longer.
  flood "ignoring$hold" $offered $((FLOOD_SECONDS + 1))
}

overload() {
  local pairs=$((${#FLOODERS[@]} + 1)) others=1-$(($(nproc) - 1)) name
  (($(nproc) > 1)) || fail "it takes two cores"
  start_twin "$pairs"
  start busy bash -c 'while ((SECONDS < 900)); do :; done'
  start_pairs m3ua "$pairs"
  for name in tandem twin busy; do taskset -apc 0 "${pid[$name]}" >/dev/null; done
  taskset -pc "$others" $$ >/dev/null
  for _ in $(ROUNDS=${ROUNDS:-3} rounds); do
    floods 200ms 256
    floods 0s 96
  done
  for name in heeding ignoring; do
    compare "Calls of 200 ms in a flood $name congestion, to the peak" ${name}200ms ${name}200ms_peak \
      "calls a second" ">= 0.9"
    compare "Calls cleared on answer, likewise" ${name}0s ${name}0s_peak "calls a second"
  done
  taskset -pc "0,$others" $$ >/dev/null
  for name in twin busy; do stop $name || true; done
  expect_all_idle
  stop tandem
}
