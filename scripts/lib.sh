# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Shared by the scripts beside it: messages, packages and the cache.

set -euo pipefail
shopt -s inherit_errexit

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/rfid
export TOP CACHE
export PATH=$PATH:/usr/sbin:/sbin

# What is cached must not depend on the make line of whoever asked first.
unset MAKEFLAGS MFLAGS MAKELEVEL MAKEOVERRIDES O KDIR ARCH CROSS_COMPILE CC CFLAGS CPPFLAGS \
	LDFLAGS DESTDIR PREFIX

say() {
	echo "$*" >&2
}

die() {
	say "${0##*/}: $*"
	exit 1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this step needs root, and there is no sudo: $*"
	fi
}

# quietly COMMAND...: show the command's output only if it fails.
quietly() {
	local output

	output=$("$@" 2>&1) || {
		tail -n 40 <<<"$output" >&2
		die "failed: $*"
	}
}

# need PACKAGE...: install those that are missing.
need() {
	local installed package missing=()

	command -v dpkg-query >/dev/null || die "this is not Debian; install the equivalent of: $*"
	installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
	for package; do
		grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0

	say "Installing with apt-get: ${missing[*]}"
	mkdir -p "$CACHE"
	(
		flock 9
		# One unreachable source is no reason to stop: the install says what it lacks.
		as_root apt-get -qq update >&2 || true
		quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
			-o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}"
	) 9>"$CACHE/apt.lock"
}

# cached NAME KEY FILLER [ARG...]: print the directory that holds NAME for KEY. If there is none,
# FILLER first runs in it. Entries are filled in place, because kernel build trees record their
# own path, and count only once they are marked complete.
cached() {
	local dir

	dir=$CACHE/$1-$(sha256sum <<<"$2" | cut -c1-12)
	shift 2
	mkdir -p "$CACHE"
	(
		flock 9
		[ ! -e "$dir/.complete" ] || exit 0
		rm -rf "$dir" 2>/dev/null || as_root rm -rf "$dir"
		mkdir "$dir"
		cd "$dir"
		"$@" >&2 9>&-
		touch "$dir/.complete"
	) 9>"$dir.lock"
	echo "$dir"
}

# mirror LABEL: the address from which this machine gets "Debian" or "Debian-Security".
mirror() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" 'Identifier: Packages' | sed -n 1p
}

# sources SUITE: print a sources.list for the suite, with this machine's mirrors.
sources() {
	local main security base=${1%-backports}

	main=$(mirror Debian)
	if [ -z "$main" ]; then
		say "Fetching the package lists with apt-get update"
		as_root apt-get -qq update >&2 || true
		main=$(mirror Debian)
	fi
	[ -n "$main" ] || die "apt knows no Debian mirror"
	security=$(mirror Debian-Security)

	echo "deb $main $base main"
	[ "$1" = "$base" ] || echo "deb $main $1 main"
	[ -z "$security" ] || echo "deb $security $base-security main"
}

# use_apt SUITE ARCH: point apt-get and apt-cache at package lists of our own, at most a day old.
# They reach any suite and architecture, need no root and leave the machine as it is. The
# architecture "source" gives the lists of source packages.
use_apt() {
	local dir=$CACHE/apt-$1-$2 kind=deb arch=$2

	if [ "$arch" = source ]; then
		kind=deb-src arch=amd64
	fi
	unset APT_CONFIG
	mkdir -p "$dir/lists/partial" "$dir/archives/partial" "$dir/none"
	(
		flock 9
		[ -z "$(find "$dir" -maxdepth 1 -name fresh -mtime -1)" ] || exit 0
		sources "$1" | sed "s/^deb /$kind /" >"$dir/sources.list"
		: >"$dir/status"
		# The main file is read last, so that it overrides the machine's fragments.
		echo "Dir::Etc::main \"$dir/main.conf\";" >"$dir/apt.conf"
		cat >"$dir/main.conf" <<-EOT
			Dir::Etc::sourcelist "$dir/sources.list";
			Dir::Etc::sourceparts "$dir/none";
			Dir::State::lists "$dir/lists";
			Dir::State::status "$dir/status";
			Dir::Cache "$dir";
			Dir::Cache::pkgcache "pkgcache.bin";
			APT::Architecture "$arch";
			#clear APT::Architectures;
			APT::Architectures { "$arch"; };
			#clear APT::Update;
			APT::Sandbox::User "$(id -un)";
			Acquire::Languages "none";
			Acquire::Retries "3";
		EOT
		case $1 in *-backports) echo "APT::Default-Release \"$1\";" >>"$dir/main.conf" ;; esac
		APT_CONFIG=$dir/apt.conf quietly apt-get -qq --error-on=any update
		touch "$dir/fresh"
	) 9>"$dir.lock"
	export APT_CONFIG=$dir/apt.conf
}

# depends PACKAGE PATTERN: the package's direct dependencies that match.
depends() {
	apt-cache depends "$1" | sed -n 's/^ *|\?\(Pre\)\?Depends: //p' | grep -E "$2" ||
		die "$1 depends on nothing like $2"
}

# kernel_packages SERIES VARIANT: the newest image and headers that can both be had, of a release
# that starts with SERIES. The metapackages will not do: while an update waits for its signature,
# they name an image whose headers have left the archive.
kernel_packages() {
	local headers image

	for headers in $(apt-cache pkgnames "linux-headers-$1" |
		grep -E "^linux-headers-[0-9]+\.[0-9]+[.+][^-]+(-[0-9]+)?-$2\$" | sort -rV); do
		for image in "${headers/headers/image}"{,-unsigned}; do
			apt-get -s install --no-install-recommends "$image" "$headers" &>/dev/null ||
				continue
			echo "$image $headers"
			return
		done
	done
	die "the archive has no kernel $1* for $2 with both its image and its headers"
}

# digest PACKAGE...: the checksums of the versions that would be fetched, as a cache key.
digest() {
	apt-cache show --no-all-versions "$@" | grep '^SHA256:'
}

# unpack DIRECTORY PACKAGE...: fetch packages and extract them, without installing.
unpack() {
	local dir=$1 deb

	shift
	say "Fetching $*"
	mkdir -p "$dir" debs
	(cd debs && quietly apt-get -qq download "$@")
	for deb in debs/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink -C "$dir"
	done
	rm -r debs
}

# source_digest PACKAGE SUITE: the same as digest, for a source package.
source_digest() (
	use_apt "$2" source
	apt-get -qq --print-uris --only-source source "$1" | grep -o 'SHA[0-9]*:.*'
)

# unpack_source DIRECTORY PACKAGE SUITE: fetch a source package, and extract it with its patches.
unpack_source() (
	use_apt "$3" source
	say "Fetching the source of $2"
	mkdir dsc
	(cd dsc && quietly apt-get -qq --download-only --only-source source "$2")
	quietly dpkg-source --no-copy -x dsc/*.dsc "$1"
	rm -r dsc
)

# bootstrap DIRECTORY PACKAGE...: make a minimal Debian 12 root with these packages.
bootstrap() {
	local dir=$1 options

	shift
	need mmdebstrap debian-archive-keyring
	say "Making a Debian root with: $*"
	# Its apt reaches the mirror in the same way as this machine's.
	options=$(apt-config dump Acquire | grep -E '::(Proxy|Check-)' || true)
	sources bookworm | quietly as_root mmdebstrap --mode=root --variant=apt --include="$*" \
		--aptopt="${options:-Acquire::Retries 3}" --dpkgopt=force-unsafe-io bookworm "$dir" -
}

# in_root DIRECTORY: run the script on standard input in that root. Its mounts end with it.
in_root() {
	# shellcheck disable=SC2016 # for the inner shell
	as_root unshare --mount sh -ec '
		cp /etc/resolv.conf "$1/etc"
		mount --bind "$1" "$1"
		mount -t proc proc "$1/proc"
		mount --rbind /dev "$1/dev"
		exec env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin \
			DEBIAN_FRONTEND=noninteractive chroot "$1" sh -ec "$2"' - "$1" "$(cat)" </dev/null
}

# scratch: set SCRATCH to a directory that is removed on exit, whoever owns its files.
scratch() {
	SCRATCH=$(mktemp -d)
	chmod 755 "$SCRATCH"
	trap 'as_root rm -rf --one-file-system "$SCRATCH"' EXIT
}
