# Bash completion for cardvm. Commands and options come from the program's own --help.

# Adds each line of standard input that starts with the word being typed.
_cardvm_offer() {
    local candidate
    while IFS= read -r candidate; do
        if [[ $candidate == "$1"* ]]; then
            COMPREPLY+=("$candidate")
        fi
    done
}

# The first word of each row under a heading of the text on standard input.
_cardvm_rows() {
    sed -n "/^$1/,/^\$/s/^  \\([^ ][^ ]*\\).*/\\1/p"
}

# The built-in cards. `cardvm list` has them too, but it would also wake the PC/SC service.
_cardvm_cards() {
    local program
    program=$(realpath -- "$(type -P -- "$1")") && basename -s .yaml "${program%/*}"/../share/cardvm/cards/*.yaml
}

_cardvm() {
    local program=${1/#\~/$HOME} word=$2 option=$3 help value
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        _cardvm_offer "$word" < <("$program" --help | _cardvm_rows Commands: && printf '%s\n' --help --version)
        return
    fi

    # Bash splits --card=gscis at the equals sign.
    if [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return
    if [[ $option == --* && $help =~ $'\n  '"$option "([^ ]+) ]]; then
        value=${BASH_REMATCH[1]}
    fi

    if [[ $value == CARD ]]; then
        _cardvm_offer "$word" < <(_cardvm_cards "$program" && compgen -f -- "$word")
    elif [[ $option == --profile ]]; then
        _cardvm_offer "$word" < <(_cardvm_cards "$program")
    elif [[ $value == *'|'* ]]; then
        _cardvm_offer "$word" <<<"${value//|/$'\n'}"
    elif [[ $value == DIR ]]; then
        _cardvm_offer "$word" < <(compgen -d -- "$word")
    elif [[ -z $value && $word == -* ]]; then
        _cardvm_offer "$word" < <(_cardvm_rows Options: <<<"$help" && echo --help)
    elif [[ -z $value || $value == FILE* ]]; then
        _cardvm_offer "$word" < <(compgen -f -- "$word")
    fi
}

complete -o filenames -F _cardvm cardvm
