#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Plays the MPD playlist that is named after a tag, for as long as the tag lies on the reader:
#
#   rfidctl run --left -- ./jukebox.sh

case $RFID_EVENT in
arrived) mpc -q clear && mpc -q load "$RFID_UID" && mpc -q play ;;
left) mpc -q stop ;;
esac
