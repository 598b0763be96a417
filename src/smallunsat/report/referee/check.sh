# Prints a line for each row of the table in README.md, and fails unless the checker confirms all that it should.
# Usage: sh check.sh CHECKER
checker=$1
newline='
'

# From the checker's first line, such as "family 3,4 stairway none clauses 15 restrict linear".
read_claim() {
    read -r _ family _ stairway _ clauses _ restrictions <<END
$answer
END
    family="($family)"
    [ "$stairway" = none ] || family="$family stairway ($stairway)"
    while [ -n "$restrictions" ]; do
        family="${restrictions##*,} $family"
        case $restrictions in *,*) restrictions=${restrictions%,*} ;; *) restrictions= ;; esac
    done
}

# Each of these sets `family` and `result` to what the checker accepted, or fails with the reason in `answer`.
check_certificate() {
    answer=$(gzip -t 2>&1 <"$1") && answer=$(gzip -dc <"$1" | "$checker" certificate 2>&1) || return 1
    read_claim
    # One that has a catalogue leaves formulas over, and is no lower bound.
    case $answer in
    *" is satisfiable." | *" is minimally unsatisfiable.") result="at least $((clauses + 1)) clauses" ;;
    *)
        listed=${answer##* is a renaming of one of the }
        result="each with at most $clauses clauses is a renaming of one of ${listed%% *} in a catalogue"
        ;;
    esac
}

check_witness() {
    answer=$("$checker" witness 2>&1 <"$1") || return 1
    read_claim
    result="at most $clauses clauses"
}

check_list() {
    count=0 first=
    for file in "$1"/*; do
        check_witness "$file" || { answer="$file: $answer"; return 1; }
        [ "${first:=$family $result}" = "$family $result" ] || { answer="$file is of another claim"; return 1; }
        count=$((count + 1))
    done
    result="a list of $count with $clauses clauses"
}

compare() {
    if "$1" "$evidence"; then
        if [ "$family: $result" = "$stated" ]; then
            printf '%s\n' "$2 $family: $result"
            checked=$((checked + 1))
            return
        fi
        answer="it shows $family: $result"
    fi
    fail "$evidence: ${answer##*"$newline"}"
}

fail() {
    printf '%s\n' "FAILED    $stated ($1)"
    failed=$((failed + 1))
}

trust() {
    printf '%s\n' "unchecked $stated (rests on $1)"
    unchecked=$((unchecked + 1))
}

checked=0 unchecked=0 failed=0
while IFS='|' read -r _ stated_family stated_result standing evidence _; do
    [ -n "$standing" ] || continue
    stated_family=${stated_family# } evidence=${evidence#*\`}
    stated="${stated_family% }:${stated_result% }" evidence=${evidence%\`*}
    case $standing in
    " standing " | ---) ;;
    " certified ") compare check_certificate "certified" ;;
    " witness ") compare check_witness "witnessed" ;;
    " witnesses ") compare check_list "witnessed" ;;
    " engine ") trust "an engine" ;;
    " saturation ") trust "the saturation of MU(1)" ;;
    " comparison ") trust "a comparison of formulas" ;;
    " lemma ") trust "a lemma" ;;
    *) fail "its standing is unknown" ;;
    esac
done <README.md

echo "$checked checked, $unchecked unchecked, $failed failed" >&2
[ "$failed" = 0 ] && [ $((checked + unchecked)) != 0 ]
