# Completion for hamnet70. Commands and options come from its --help, so they cannot go stale.
_hamnet70() {
    local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} choices=
    local commands
    commands=$("$program" --help | sed -n 's/^  \([a-z-]\+\( [a-z]\+\)\?\)  .*/\1/p')

    if ((COMP_CWORD == 1)); then
        choices=$(cut -d ' ' -f 1 <<<"$commands" | sort -u)
    elif [[ $word == -* ]]; then
        local command=("${COMP_WORDS[1]}")
        if grep -qxF -- "${COMP_WORDS[*]:1:2}" <<<"$commands"; then
            command+=("${COMP_WORDS[2]}")
        fi
        choices="--help $("$program" "${command[@]}" --help 2>/dev/null | grep -oE '^  --[a-z0-9-]+')"
    elif ((COMP_CWORD == 2)); then
        choices=$(awk -v first="${COMP_WORDS[1]}" '$1 == first { print $2 }' <<<"$commands")
    else
        case ${COMP_WORDS[COMP_CWORD - 1]} in
        --role) choices='digipeater client' ;;
        --modcod) choices=$("$program" modcods | awk 'NR > 1 { print $1 }') ;;
        --mode) choices='licensed unlicensed' ;;
        --iq) choices='normal swapped auto' ;;
        --kind | --hide)
            choices=$("$program" decode --help | tr -s ' \n' ' ' | grep -oP 'only these: \K[a-z, ]+')
            # The word is a list, of which the last item is being typed.
            mapfile -t COMPREPLY < <(compgen -P "${word%"${word##*,}"}" -W "${choices//,/}" -- "${word##*,}")
            return
            ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _hamnet70 hamnet70
