# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Shared by the scripts that make and test the patch series.

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# in_tools DIRECTORY COMMAND...: run the command in the root $TOOLS, where DIRECTORY is /src.
in_tools() {
	local unshare=(unshare --mount)

	[ "$(id -u)" = 0 ] || unshare+=(--map-root-user)
	# shellcheck disable=SC2016 # for the inner shell
	"${unshare[@]}" sh -ec '
		root=$1
		mount --rbind /proc "$root/proc"
		mount --rbind /dev "$root/dev"
		mount --bind "$2" "$root/src"
		shift 2
		exec chroot "$root" env -i -C /src PATH=/usr/bin HOME=/tmp LC_ALL=C.UTF-8 "$@"' \
		- "$TOOLS" "$@"
}

# find_base: set SOURCE and TOOLS, which scripts/series-base describes.
find_base() {
	SOURCE=$("$TOP/scripts/series-base" source)
	TOOLS=$("$TOP/scripts/series-base" tools)
}

# find_tree: set TREE, which holds linux/ and what is built from it. It stays in the cache, so that
# only what a changed series touches is compiled again. The files of linux/ are hard links to the
# source: replace them, and never write to them.
find_tree() {
	TREE=$(cached series-tree "$SOURCE $TOOLS" cp -al "$SOURCE/linux" linux)
}

# kbuild OBJECT_DIRECTORY MAKE_ARGUMENT...
kbuild() {
	in_tools "$TREE" KBUILD_BUILD_USER=rfid KBUILD_BUILD_HOST=rfid \
		make -s -C linux O="/src/$1" "${@:2}"
}

# configure NAME OPTION...: make NAME/.config, and see to it that each option has taken.
configure() {
	local name=$1 fragment=$TREE/$1.config lost

	shift
	{
		sed '/^# The checks/,$d' "$TOP/tests/vm/debug.config"
		cat "$TOP/upstream/kernel.config"
		printf '%s\n' "$@"
	} | sed -nE 's/^# (CONFIG_\w+) is not set$/\1=n/; /^CONFIG_/p' |
		tac | awk -F= '!seen[$1]++' >"$fragment"
	quietly kbuild "$name" tinyconfig
	quietly in_tools "$TREE" linux/scripts/kconfig/merge_config.sh -m -O "$name" \
		"$name/.config" "$name.config"
	quietly kbuild "$name" olddefconfig
	if lost=$(printf '%s\n' "$@" | grep -v '=n$' | grep -vxFf "$TREE/$name/.config"); then
		die "the configuration of $name did not take: $lost"
	fi
}
