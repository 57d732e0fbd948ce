# shellcheck shell=bash
# The part of `performance` that offers a throttled exchange three times what it can carry.
# shellcheck source=bench/lab/pairs.sh
. "$LAB/pairs.sh"
FLOODERS=(1 2 3 4)

# Runs the load generator on every flooding pair, and leaves their reports in flood.json.
start_flood() { # OPTIONS...
  local pair
  for pair in "${FLOODERS[@]}"; do start_load "flood$pair" m3ua "$pair" "$@"; done
}

finish_flood() {
  local pair
  for pair in "${FLOODERS[@]}"; do finish "flood$pair" || true; done
  jq -s . flood?.out >flood.json
}

carried() { jq 'map(.answered / .seconds) | add | round' flood.json; }
is_overloaded() { ctl --json alarms | grep -qi overload; }

# A quiet neighbour makes calls, and holds each for a while, all through a flood.
flood() { # TITLE PEAK OPTIONS...
  local rate=$((3 * $2 / ${#FLOODERS[@]})) seconds=${FLOOD_SECONDS:-15} slowest=0 began took refused ratio
  start_load quiet m3ua 0 --rate 100 --duration "${seconds}s" --hold 1s
  start_flood --rate $rate --duration "${seconds}s" "${@:3}"
  sleep 1
  for _ in $(seq $((seconds - 1))); do
    sleep 1
    began=${EPOCHREALTIME/./}
    ctl status >/dev/null || fail "tandemctl was not answered"
    took=$(((${EPOCHREALTIME/./} - began) / 1000))
    slowest=$((took > slowest ? took : slowest))
  done
  finish_flood
  began=${EPOCHREALTIME/./}
  while is_overloaded; do sleep 0.1; done
  took=$(((${EPOCHREALTIME/./} - began) / 1000))
  finish quiet || true
  ratio=$(jq -n "$(carried) / $2 * 100 | round")
  verdict "$1: $(carried) calls a second are completed, $ratio% of the peak, must be >= 90" "$ratio >= 90"
  jq -r 'map(.failures | to_entries[]) | group_by(.key)[] | "  \(map(.value) | add) \(.[0].key)"' flood.json
  refused='test("cause (34|42)|left out|no free circuit|not attempted")'
  verdict "  No call failed once it was admitted" "$(jq "all(.failures | keys | all($refused))" flood.json)"
  verdict "  The quiet neighbour lost $(jq -r '"\(.failed) of \(.attempted) calls, and 99% of its IAMs crossed in " +
    "\(.latency_us.iam.p99 / 1000 | round) ms"' quiet.out)" "$(jq '.failed == 0' quiet.out)"
  verdict "  The alarm ended $took ms after the flood, must be <= 5000" "$took <= 5000"
  echo "  tandemctl took at most $slowest ms; memory has peaked at $(($(memory_kb VmHWM) / 1024)) MiB"
}

overload() {
  local window peak=0 core=0 others task
  others=1-$(($(nproc) - 1))
  start_pairs m3ua $((${#FLOODERS[@]} + 1))
  # The exchange shares a core with a busy loop that has twice its weight. All else runs elsewhere.
  (($(nproc) > 1)) || fail "it takes two cores"
  taskset -apc "$core" "${pid[tandem]}" >/dev/null
  for task in "/proc/${pid[tandem]}/task/"*; do renice -n 3 -p "${task##*/}" >/dev/null; done
  start throttle taskset -c "$core" bash -c "while ((SECONDS < 600)); do :; done"
  taskset -pc "$others" $$ >/dev/null
  for window in 64 128 256; do
    start_flood --window $window --duration 4s
    finish_flood
    peak=$(($(carried) > peak ? $(carried) : peak))
  done
  echo "Peak, on a third of a core: $peak calls a second, in $(($(memory_kb VmHWM) / 1024)) MiB"
  flood "Three times that, from neighbours that heed congestion" $peak --heed
  flood "Three times that, from neighbours that ignore it" $peak
  stop throttle || true
  taskset -pc "$core,$others" $$ >/dev/null
  expect_all_idle
  stop tandem
}
