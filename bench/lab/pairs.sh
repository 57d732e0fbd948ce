# shellcheck shell=bash
# An exchange between many pairs of neighbours, with call records and metrics on, for measurements.
# Pair N calls from point code 4N+1 to 4N+3.
# shellcheck source=bench/lab/lib.sh
. "$LAB/lib.sh"
PAIR_CICS=1-4000
TWIN_PORTS=29700
missed=0

# Prints a figure, and counts it as missed unless a jq condition holds.
verdict() { # TEXT CONDITION
  if jq -ne "$2" >/dev/null; then echo "$1: met"; else echo "$1: MISSED" && missed=$((missed + 1)); fi
}

declare -A samples=()
sample() { samples[$1]+="$2 "; } # NAME VALUE
middle() { jq -s 'sort | .[length / 2 | floor] * 100 | round / 100'; }
median() { middle <<<"${samples[$1]}"; }
rounds() { seq "${ROUNDS:-5}"; }
now_ms() { echo $((${EPOCHREALTIME/./} / 1000)); }

# Prints the median of each round's ratio, and whether it meets a bound such as "<= 1.5".
compare() { # TITLE NAME BASE UNIT [BOUND]
  local ratios ratio range text
  ratios=$(jq -n --arg a "${samples[$2]}" --arg b "${samples[$3]}" \
    '[$a, $b] | map(rtrimstr(" ") / " " | map(tonumber)) | transpose[] | .[0] / .[1] * 100 | round / 100')
  ratio=$(middle <<<"$ratios") range=$(jq -sr '"\(min) to \(max)"' <<<"$ratios")
  text="$1: $(median "$2") against $(median "$3") $4, ${ratio}x ($range)"
  if (($# > 4)); then verdict "$text, must be $5" "$ratio $5"; else echo "$text"; fi
}

pair_address() { # PROTOCOL PAIR west|east
  local port=$((${FIRST_PORT:-29500} + 2 * $2))
  [ "$3" = west ] || port=$((port + 1))
  if [ "$1" = mtp2 ]; then echo "unix:$3$2.sock"; else echo "tcp:127.0.0.1:$port"; fi
}

pairs_config() { # PROTOCOL PAIRS [SHARDS [CICS]]
  local pair
  transit_config 1 "${3:-1}" | sed '/^\[\[linkset/,$d'
  printf '[telemetry]\nprometheus = "127.0.0.1:0"\n\n'
  for ((pair = 0; pair < $2; pair++)); do
    transit_config "${4:-$PAIR_CICS}" "${3:-1}" | sed -E -e '/^\[\[linkset/,$!d' \
      -e "s/\"mtp2\"/\"$1\"/; s/\"(west|east)\"/\"\1$pair\"/" \
      -e "s/^adjacent = 3$/adjacent = $((4 * pair + 3))/; s/^adjacent = 1$/adjacent = $((4 * pair + 1))/" \
      -e "s/unix:west0.sock/$(pair_address "$1" $pair west)/; s/unix:east0.sock/$(pair_address "$1" $pair east)/"
  done
}

start_pairs() { # PROTOCOL PAIRS [SHARDS [CICS]]
  pairs_config "$@" >tandem.toml
  rm -rf data
  start_exchange tandem.toml
}

# A second exchange over M3UA, to compare with. FIRST_PORT=$TWIN_PORTS sends a load there.
start_twin() { # PAIRS
  rm -rf twin && mkdir twin
  FIRST_PORT=$TWIN_PORTS pairs_config m3ua "$1" >twin/tandem.toml
  start twin tandem run twin/tandem.toml
}

# Starts the load generator on one pair. Its report goes to NAME.out.
start_load() { # NAME PROTOCOL PAIR OPTIONS...
  start "$1" tandem-bench load --json --protocol "$2" --cics $PAIR_CICS \
    --caller "$(pair_address "$2" "$3" west)" --caller-pc $((4 * $3 + 1)) \
    --answerer "$(pair_address "$2" "$3" east)" --answerer-pc $((4 * $3 + 3)) "${@:4}"
}

# Runs the load generator on one pair, and prints its report.
load_pair() { # PROTOCOL PAIR OPTIONS...
  local status=0
  start_load load "$@"
  finish load || status=$?
  cat load.out
  return $status
}

# The exchange's microseconds of CPU for each call, once it has written their records.
cpu_since() { # BEFORE CALLS [EXCHANGE]
  sleep 0.6
  jq -n "($(cpu_us "${3:-tandem}") - $1) / $2 * 100 | round / 100"
}

# [FIELD [NAME]]
memory_kb() { awk -v key="${1:-VmRSS}:" '$1 == key { print $2 }' "/proc/${pid[${2:-tandem}]}/status"; }
