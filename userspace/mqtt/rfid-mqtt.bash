# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash

_rfid_mqtt() {
	local word=${COMP_WORDS[COMP_CWORD]}
	local -a choice=(-W '--config --state-dir --check --help --version')

	case ${COMP_WORDS[COMP_CWORD - 1]} in
	-c | --config) choice=(-f) ;;
	--state-dir) choice=(-d) ;;
	esac
	mapfile -t COMPREPLY < <(compgen "${choice[@]}" -- "$word")
}

complete -o filenames -F _rfid_mqtt rfid-mqtt
