# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Completion for rfidctl. Commands and options come from its help, controls from the reader.

_rfidctl_offer()
{
	mapfile -t COMPREPLY < <(compgen -W "$*" -- "$cur")
}

_rfidctl_files()
{
	compopt -o filenames 2>/dev/null
	mapfile -t COMPREPLY < <(compgen -f -- "$cur")
}

# Prints "NAME CHOICES" for each control.
_rfidctl_controls()
{
	"$program" ${device:+-d "$device"} get 2>/dev/null |
		sed -n "${1:-}"'s/^\([^ ]*\) .*(\([^ )]*[^ ,)]\).*/\1 \2/p'
}

_rfidctl_value()
{
	case $1 in
	-d | --device)
		if [[ $cur == */* ]]; then
			_rfidctl_files
		else
			# compgen expands its words, and a reader's model may end in brackets too.
			_rfidctl_offer "$("$program" list 2>/dev/null |
				sed -n 'h; s/^\(rfid[0-9]*\) .*/\1/p; g; s/.*  \[\([[:alnum:]._-]*\)\]$/\1/p')"
		fi
		;;
	--protocol)
		_rfidctl_offer megaset rf300 easyident-hf easyident-lf feig \
			rdm6300 rdm630 id-12la gwiot-7941e
		;;
	--baud) _rfidctl_offer 9600 19200 38400 57600 115200 ;;
	--format)
		if [[ ${words[0]:-} == type ]]; then
			_rfidctl_offer uid dez10 dez8 wiegand26 ik2 unique
		else
			_rfidctl_offer json bin proxmark eml nfc rfid
		fi
		;;
	--layout)
		_rfidctl_offer "$(sed -n '/^! layout/,/^$/s/^  \([a-z]*\) .*/\1/p' \
			/usr/share/X11/xkb/rules/evdev.lst 2>/dev/null)"
		;;
	--from) _rfidctl_offer json bin proxmark eml nfc rfid ;;
	--file | --config | --record) _rfidctl_files ;;
	--*) ;;
	*) _rfidctl_offer "$(_rfidctl_controls | sed -n "/\.\./d; s/^$1 //p" | tr '|,' '  ')" ;;
	esac
}

_rfidctl_argument()
{
	case ${words[*]} in
	'' | help)
		_rfidctl_offer "$("$program" --help |
			sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | uniq)"
		;;
	attach | detach)
		cur=${cur:-/dev/tty}
		_rfidctl_files
		;;
	dump | restore | show | convert*) _rfidctl_files ;;
	run)
		compopt -o filenames 2>/dev/null
		mapfile -t COMPREPLY < <(compgen -c -- "$cur")
		;;
	run*) _rfidctl_files ;;
	ndef | eeprom | item) _rfidctl_offer read write ;;
	'item write'*)
		compopt -o nospace 2>/dev/null
		_rfidctl_offer id= owner= usage= part= parts= media= title= shelf= branch= layout=
		;;
	batch*) _rfidctl_offer read write fill ;;
	afi | dsfid) _rfidctl_offer lock ;;
	state) _rfidctl_offer select quiet ready ;;
	get) _rfidctl_offer "$(_rfidctl_controls | sed 's/ .*//')" ;;
	pulse) _rfidctl_offer "$(_rfidctl_controls | grep -oE '^(relay|buzzer|led[0-9])')" ;;
	set*)
		compopt -o nospace 2>/dev/null
		_rfidctl_offer "$(_rfidctl_controls '/read-only/d; ' | sed 's/ .*/=/')"
		;;
	esac
}

_rfidctl()
{
	local program=$1 cur=${COMP_WORDS[COMP_CWORD]} device='' owner='' word i
	local valued=' -d --device --uid --password --protocol --baud --address --timeout --count'
	valued+=' --duration --file --format --from --text --language --uri '
	valued+='--set --config --repeat-delay --record --max-age --layout '
	local -a words=()

	# bash makes "=" a word of its own. $owner is the option or control that awaits a value.
	for ((i = 1; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i]}
		if [[ $word == = ]]; then
			owner=${COMP_WORDS[i - 1]}
		elif [[ $owner ]]; then
			[[ $owner == -d || $owner == --device ]] && device=$word
			owner=
		elif [[ $valued == *" $word "* ]]; then
			owner=$word
		elif [[ $word != -* ]]; then
			words+=("$word")
		fi
	done
	if [[ $cur == = ]]; then
		owner=${COMP_WORDS[COMP_CWORD - 1]}
		cur=
	fi

	COMPREPLY=()
	if [[ $owner ]]; then
		_rfidctl_value "$owner"
	elif [[ $cur == -* ]]; then
		_rfidctl_offer "$({
			echo --json --help
			[[ ${words[0]:-} == @(attach|detach) ]] || echo --device
			"$program" help "${words[@]:0:2}" 2>/dev/null | sed '/^To begin:/,$d'
		} | grep -o -e '--[a-z][a-z0-9-]*' | sort -u)"
	else
		_rfidctl_argument
	fi
}

complete -F _rfidctl rfidctl
