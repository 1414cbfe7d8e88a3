# Bash completion for dmm, vox2dmm and dmm2vox. The words come from --help, so they cannot go stale.
_dmm() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local command=("${COMP_WORDS[0]}") words=

    if [[ ${command[0]##*/} == dmm ]]; then
        if ((COMP_CWORD == 1)); then
            words=$("${command[@]}" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
            mapfile -t COMPREPLY < <(compgen -W "$words --help --version" -- "$word")
            return
        fi
        command+=("${COMP_WORDS[1]}")
    fi

    local help
    help=$("${command[@]}" --help 2>/dev/null)
    if [[ $before == --from || $before == --to ]]; then
        local ability='r.' folder=${COMP_WORDS[0]%"${COMP_WORDS[0]##*/}"}
        [[ $before == --to ]] && ability='.w'
        words=$("${folder}dmm" convert --help |
            sed -n "/^Formats/,/^\$/s/^  \([^ ]*\)  *$ability  .*/\1/p")
    elif [[ $word == -* ]]; then
        words=$(sed -n 's/^  \(-., \|    \)\(--[a-z-]*\).*/\2/p' <<<"$help")
    elif [[ $before =~ ^--[a-z-]+$ ]]; then
        words=$(sed -n "s/^  .... *$before \([a-z]*|[a-z|-]*\).*/\1/p" <<<"$help")
    fi
    # With no words, the shell completes file names.
    mapfile -t COMPREPLY < <(compgen -W "${words//|/ }" -- "$word")
}

complete -o default -o bashdefault -F _dmm dmm vox2dmm dmm2vox
