rfid-sim(1)

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rfid-sim - simulate a serial RFID reader on a pseudo-terminal or a Unix socket

# SYNOPSIS

*rfid-sim* _PROTOCOL_ (*--pty* _LINK_ | *--socket* _PATH_) [_OPTION_]...

*rfid-sim replay* _FILE_ (*--pty* _LINK_ | *--socket* _PATH_) [_OPTION_]...

*rfid-sim* _PROTOCOL_ *--list-commands*

*rfid-sim ctl* _PATH_ _COMMAND_...

# DESCRIPTION

*rfid-sim* behaves on a serial line as a reader does, so that
programs and drivers can be developed without hardware. _PROTOCOL_ is
*megaset*, *rf300*, *easyident-hf*, *easyident-lf* or *feig*, or one of the
listen-only *rdm6300*, *rdm630*, *id-12la* and *gwiot-7941e*.

It is written from the vendors' manuals and has never been compared with a
real reader. Where a manual leaves something open, a setting chooses between
the plausible behaviours.

Below, the host is the program or driver at the other end of the line, and the
field is the space in which the reader sees tags. Air time is the time that the
reader spends talking to a tag.

It prints *ready* on standard output once the line and the control socket
exist, and runs until *quit*, SIGINT, SIGTERM or SIGHUP. The end of standard
input does not stop it.

# OPTIONS

*--pty* _LINK_
	Create a pseudo-terminal and make _LINK_ a symbolic link to it. The host
	may close and reopen it. The host must set the same baud rate as the reader.
	Keep _LINK_ out of /tmp if another user, even root, is to open it.

*--socket* _PATH_
	Listen on a Unix socket, for QEMU. The host may disconnect and connect
	again. A socket has no baud rate, so bytes are paced at the reader's rate.

*--control* _PATH_
	Take control commands on this Unix socket too, from several clients.

*--baud* _N_
	The reader's rate: 9600 by default, 38400 for FEIG, 115200 for the RF300.
	Without this option, an RF300 on a pseudo-terminal adopts the host's rate at
	once. With it, the RF300 does so only after a power cycle.

*--address* _LIST_
	MEGASET and FEIG: put up to 32 readers on the line, such as *1,2,5-9*. The
	default is one reader, at address 1 for MEGASET and 0 for FEIG.

*--tag* [*@*_ADDRESS_*:*]_TAG_
	Start with this tag in the field. May be repeated.

*--set* [*@*_ADDRESS_*:*]_NAME_*=*_VALUE_
	Start with this setting. May be repeated.

*--seed* _N_
	Seed for faults, junk and made-up UIDs. The default is 1.

*--command-log* _FILE_
	Append a line _PROTOCOL COMMAND_ the first time that each command of the
	manual is received.

*--list-commands*
	Print such a line for every command of the manual, and exit.

# TAGS

A _TAG_ is one of:

_CHIP_ [_UID_] [_OPTION_*=*_VALUE_]...
	A new tag, with a made-up UID if none is given. If the simulator already
	knows a tag with that UID, that tag is used. You can also write it as one
	word: *iso:E0AA000000000001,blocks=16*.

_UID_
	A known tag. Tags keep their memory while they are out of the field.

*file=*_PATH_
	A tag from a dump, in any format that *rfidctl*(1) reads. If the format
	holds neither chip nor UID, give _CHIP_ and _UID_ before it.

A UID is hex, most significant byte first, with or without colons. A reader
does not see tags of a kind that it cannot read. Memory is given below as blocks
times bytes.

[[ *Chip*
:[ *Memory*
:[ *Notes*
|  sli, slix
:  28 x 4
:  NXP: does not answer a bad command; needs the option flag clear
|  slix2
:  80 x 4
:  NXP; the last block is a counter
|  icode3, icode-dna
:  76 x 4, 64 x 4
:  likewise
|  ntag5-switch, ntag5-link
:  128 x 4, 512 x 4
:  likewise
|  sli-s, slix-s
:  40 x 4
:  NXP
|  sli-l, slix-l, sli-l-48
:  8 x 4
:  NXP; the last one claims 48 blocks
|  tagit-plus
:  64 x 4
:  TI: needs the option flag set
|  tagit-standard, tagit-pro
:  8 x 4
:  TI; no system information, select or lock status
|  lri2k
:  64 x 4
:  ST
|  st25tv512, st25tv02k, st25dv04k
:  16, 64, 128 x 4
:  ST
|  st25dv16k, st25dv64k
:  512, 2048 x 4
:  ST; system information without a size
|  m24lr64e
:  2048 x 4
:  likewise; needs a flag that no reader sets, so only its UID can be read
|  em4233, em4233-slic
:  52, 32 x 4
:  EM Microelectronic
|  my-d
:  248 x 4
:  Infineon
|  my-d-light
:  13 x 4
:  Infineon; no system information, select or lock status
|  mb89r118, mb89r116, mb89r112
:  250 x 8, 250 x 8, 256 x 32
:  Fujitsu; MEGASET and easyident show four bytes of each block
|  iso
:  32 x 4
:  an unknown maker
|  iso14443a-4, iso14443a-7, iso14443a-10
:  none
:  a UID of so many bytes, which a FEIG CPR reports
|  iso14443b, jewel, icode1
:  none
:  a UID of 4, 4 and 8 bytes, for FEIG's other kinds of record
|  rf300-20
:  FF00-FF13
:  EEPROM only; the UID is 4 bytes and 4 zero bytes
|  rf300-8k, rf300-32k, rf300-64k
:  8189, 32765, 65277
:  and the EEPROM
|  em4100
:  none
:  a 5-byte UID
|  em4150
:  34 words
:  a 4-byte UID, as have the Hitags
|  hitag1, hitag2
:  64, 8 words
:  Hitag 1 words 2-15 must not be addressed
|  hitags-32, hitags-256, hitags-2048
:  1, 8, 64 words
:  Hitag S

Options: *fill=*_HEX_ repeats a pattern over the user memory, and *fill=random*
fills it from the seed. ISO tags take *afi=*_HEX_, *dsfid=*_HEX_, *blocks=*_N_
(up to 2048, of which the readers reach 256), *block-size=*_N_ (up to 32),
*sysinfo=on*|*off*|*no-size*, *claims=*_N_ (the blocks in system information),
*silent=on*|*off* (no answer to a bad command) and
*option=either*|*set*|*clear*. A new *sli* has 57 5F 4F 4B in its last block. An EM4150 takes *password=*_HEX_,
*protection=*_HEX_ and *control=*_HEX_, four bytes each.

From its low byte up, the EM4150 protection word holds the first and last word
that read as zeros without a login, then the first and last that cannot be
written. Bit 16 of the control word makes every write need a login. Hitag 2 and
S obey the lock bits of their configuration word, and with its crypto bit set
they refuse *auth* from their next visit on. These bits, the counters, and most
sizes and UIDs are not in the readers' manuals, and have not been checked on a chip.

# CONTROL COMMANDS

Give one command on each line, on standard input or the control socket. Each is
answered by exactly one line, *ok* [_RESULT_] or *error* _TEXT_. Numbers are
decimal, or hex after *0x*. _HEX_ is bytes without spaces. Double quotes keep
blanks in a word; inside them a backslash protects the next character.

*rfid-sim ctl* sends one command. It prints the result without the *ok*, or
prints the error on standard error and exits with 1. It takes an argument
*file=*_PATH_ as one word, relative to its own directory.

On a bus, a leading *@*_ADDRESS_ chooses the reader. Without it *set*, *power*
and *mute* act on all readers, and the others on the first. Tags, faults and
statistics belong to the line as a whole.

## Tags

*create* _TAG_
	Make a tag outside the field, and give its UID. A known tag of that UID
	is replaced.

*place* _TAG_
	Put a tag into the field, and print its UID. The field holds up to 100 tags.

*stack* _N_ _TAG_, *stack known*
	Put _N_ new tags with made-up UIDs into the field at the same instant, and
	print their UIDs. *stack known* does so with all known tags that are in no
	field. If they do not all fit, none is placed. Example:
	*stack 16 slix fill=random*.

*pass* _DELAY_ _STAY_ _TAG_
	Put a tag into the field in _DELAY_ ms, take it out _STAY_ ms later, and
	give its UID at once. Up to 256 passes can be pending, and *get passes*
	counts them.

*remove* [_UID_]
	Take one tag, or all, out of the field.

*swap* _TAG_
	Take all tags out of the field and put this one in, at the same instant.
	Gives its UID.

*field*, *tags*
	*field* lists the UIDs of the tags in the field, and *tags* those of all
	known tags.

*forget* _UID_|*all*
	Remove and destroy tags.

*peek* _UID_ _OFFSET_ _LENGTH_, *poke* _UID_ _OFFSET_ _HEX_
	Read and change a tag's memory, ignoring locks and passwords.
	Block n starts at n times
	the block size, and RF300 tags have the Siemens addresses. Results are in
	upper case.

*lock* _UID_ (_BLOCK_ [_COUNT_] | *afi* | *dsfid*)
	Lock blocks. Those of an RF300 tag are 0-4, in its EEPROM.

*show* _UID_
	Gives, for example, *chip=slix size=112 block-size=4 locks=2,3 afi=00
	dsfid=00 afi-locked=off dsfid-locked=off state=ready writes=0*. A tag
	without locks has *locks=none*.
	The state is *ready*, *quiet*, *selected* or *open* (logged in
	or authenticated), and *writes* counts changes made over the air.

## The reader and the line

*get* [_NAME_], *set* _NAME_*=*_VALUE_...
	See *SETTINGS*. *get* alone gives all as _NAME_*=*_VALUE_.

*readings*
	List the settings for the points that the manual leaves open, each as
	
	_NAME_*=*_VALUE_|_VALUE_... A real reader that is alone on its line may have
	any combination, so a driver should work with each.

*ghost* [_ID_]
	Make a listen-only reader send a ghost: a valid frame although no tag is
	near. It has this ID, or else the next of seven IDs that a real RDM6300 has
	sent as ghosts. Gives the ID.

*eeprom* _OFFSET_ _LENGTH_, *eeprom-poke* _OFFSET_ _HEX_
	Read and change the EEPROM of a MEGASET or FEIG reader. FEIG's configuration
	block n starts at 14 times n.

*config* _BLOCK_
	FEIG: the 14 bytes of a configuration block in RAM.

*power on*|*off*|*cycle* [_MS_]
	A cycle leaves the reader off for _MS_, 50 by default.

*mute on*|*off*
	Cut the wire in both directions. The reader goes on running.

*inject* _HEX_, *feed* _HEX_
	*inject* sends bytes to the host. *feed* gives bytes to the reader as if
	the host had sent them.

*babble random*|_HEX_|*off*
	Fill the line with random bytes or a pattern, without end.

*help*, *quit*
	List the commands; exit.

## Statistics

*count* [_NAME_]
	How often a command was received, or all as _NAME_*=*_N_. A name without
	its sub-command, such as *ISO*, gives the sum of all its sub-commands.

*log* [_N_]
	The last _N_ commands (20 by default, 256 at most), oldest first, each as
	_NAME_*(*_ARGUMENTS_*)*, with *@*_ADDRESS_*:* in front on a bus.

*mark*, *since* [_SKIP_]
	*since* gives the commands that came after the last *mark* or *clear*, as
	*log* does. It skips the first _SKIP_, and gives up to 256. The last 16384 are kept.

*outputs* [_SKIP_]
	Each change of the relay, the buzzer, an LED, *power* and *mute* since the
	start, as _TIME_*:*_ADDRESS_*:*_NAME_*=*_VALUE_ with CLOCK_MONOTONIC in
	nanoseconds. A beep that the reader times itself is *beep=*_PATTERN_. It
	skips the first _SKIP_, and gives up to 1024. The setting (*output-changes*) counts
	them; the last 65536 are kept, and asking for an older one is an error.

*stats*
	All the statistics below as _NAME_*=*_VALUE_. *get* gives a single one.

*latencies*
	For each STX that an RF300 sent, the nanoseconds until the host's DLE
	came; the first 65536 since *clear*.

*clear*
	Reset the counts, the log, the statistics and the latencies.

[[ *Statistic*
:[ *Meaning*
|  bytes-in, bytes-out
:  bytes from and to the host
|  wire-ns
:  the time that those bytes take at the baud rate
|  air-ns, air-steps
:  summed air time (also with *pace=off*), and tag accesses
|  commands, reports
:  commands received, and reports sent unasked
|  malformed
:  requests that were cut short, unknown, or had a wrong sum
|  violations, last-violation
:  well-formed requests that the manual forbids, and the last one's cause
|  ack-timeouts, char-timeouts
:  3964R: times that the host did not acknowledge, or stopped in a block
|  naks-in, naks-out, collisions
:  3964R: NAKs from and to the host; STX that met STX
|  placed-at, removed-at
:  CLOCK_MONOTONIC of the last change in a field, in nanoseconds
|  report-at
:  the same for the last byte of the last report

## Faults

*after*|*before* _N_ _EVENT_ _COMMAND_...
	Run a control command once, when _EVENT_ has happened _N_ more times.
	_EVENT_ is *command* for any command from the host, or the name of one.
	*after* also takes *air* for a tag access, and *ms* for milliseconds.

	*before* acts when the host's command has been received. *after* acts when
	it has been carried out, but before its reply is sent. Up to 16 of these
	triggers can be pending, and *after* alone gives their number. With
	*@*_ADDRESS_, only that reader's events count. Example:
	*after 2 ISO:21 swap slix*.

*fault* _NAME_ [*rate=*_P_] [*every=*_N_] [*count=*_N_] [*skip=*_N_] [*ms=*_N_]
	Arm a fault. Each fault has its own kind of chance to occur, such as a byte
	or a reply; see the table. The first _skip_ chances pass. After that the
	fault occurs with probability _P_, or at every _N_th chance, at most _count_
	times. With neither _rate_ nor _every_, it occurs at the next _count_
	chances, by default once. _ms_ is the length of a delay, 100 by default.

*fault* _NAME_ *off*, *fault clear*
	Disarm one fault. *fault clear* disarms all, and also cancels *after*,
	*before*, *pass* and *babble*.

*fault*
	How often each fault has occurred since *clear*, as _NAME_*=*_N_.

In the names, *in* is from the host to the reader and *out* is the way back.

[[ *Fault*
:[ *Chance*
:[ *Effect*
|  drop-in, drop-out
:  byte
:  it is lost
|  flip-in, flip-out
:  byte
:  one bit is inverted
|  repeat-in, repeat-out
:  byte
:  it comes twice
|  delay-in, delay-out
:  byte
:  it and all later bytes come _ms_ late
|  noise-in, noise-out
:  byte
:  up to four random bytes come before it
|  late-reply, drop-reply
:  reply
:  it comes _ms_ late, or is lost
|  power-cycle
:  command
:  the reader is off for _ms_ after carrying it out
|  miss
:  poll
:  an inventory or LF poll does not see the tag; on FEIG each tag is a chance
|  air-error
:  tag access
:  it fails
|  write-lost
:  write
:  the reader reports success, the tag is unchanged (not RF300)
|  tag-away
:  tag access
:  afterwards the tag leaves for _ms_
|  tag-swap
:  tag access
:  afterwards another known tag of the same chip takes its place
|  lose-ack-in, lose-ack-out
:  3964R block
:  the final DLE is lost, so the block comes twice
|  nak
:  3964R block
:  the reader refuses a good block
|  stx-collision
:  host's STX
:  the reader's STX crosses it
|  stx-for-ack
:  3964R block
:  the reader takes the block, but sends STX in place of the DLE
|  incomplete
:  FEIG inventory that finds tags
:  status 83, and the last record is missing
|  incomplete-empty
:  FEIG inventory
:  status 83 with a count of 0
|  rf-warning
:  FEIG inventory
:  status 84 without data

For *stx-collision* and *stx-for-ack* the reader sends a presence report if it has nothing else.

# SETTINGS

The first value is the default. Names in parentheses can only be read. A
setting that a real reader stores survives a power cycle. Where a setting has
several values, its description explains them in the same order.

## All readers

*pace*=on|off
	With *on*, bytes and tag accesses take their real time, and a tag must stay
	in the field for the whole of an access. With *off*, they take no time, but
	periods and timeouts are unchanged.

*baud*
	The rate, both in use and stored. (*host-baud*) is what the host has set,
	or 0 on a socket; (*connected*) says whether it has the line open.

*wrong-speed*=garbage|silence
	What each end gets from the other when their rates differ.

*delivery*=stream|bytewise|batched
	*stream* hands bytes to the host at least every 4 ms and a frame's last byte
	on time, *bytewise* singly and at least 1 ms apart, *batched* every 16 ms.

*split*=0, *split-gap*=10
	Pause for _split-gap_ ms after the first _split_ bytes of every frame.

*reply-delay*=0, *latency*=0
	*reply-delay* adds this many ms before each reply. *latency* delays every
	byte on its way to the host, as a network would.

*echo*=off|whole|tail, *echo-tail*=3
	The host hears its own request, or its last bytes, as on two-wire RS-485.

*rf*=on|off, *beeps*, *flash-writes*, (*power*), (*mute*), (*boots*)
	*rf* is the radio field. *beeps*, *flash-writes* and *boots* count the
	reader's beeps, the writes to its flash or EEPROM, and its starts.

*crowd*=collides|either
	MEGASET and easyident HF: with several tags in the field, an inventory
	fails, or shows one of them at random.

*next-error*=0
	The next tag command other than an inventory fails with this code: the
	tag's error code on MEGASET, the status on RF300 and FEIG, the *nak* on easyident.

*air-poll-us*, *air-read-us*, *air-write-us*
	The air time in microseconds of an inventory or select, of reading a block,
	and of writing a block; not for the RF300. The manuals give no figures, so
	the defaults are assumed: 5000, 5000 and 10000 for easyident HF, and 25000,
	25000 and 60000 for LF. On MEGASET and FEIG they are 0, 0 and 6000, and are
	added to the time of the ISO 15693 frames.

## megaset

Air time follows ISO 15693-2 from the request's configuration byte and length.
Reading a block with its lock status takes 73 ms with E8, 34 ms with E0 and 7 ms
with AA, whether or not a tag answers. Continuous mode uses E0.

*fast-modes*=work|fail|inventory-only|coding-fails|rate-fails
	Whether tags answer with 1-of-4 coding or at the high rate: always; never; only
	to an inventory; not with that coding; not at that rate.

*led1*, *led2*=off|on|blink, *led3*, *relay*, *buzzer*, *input1*, *input2*, *input3*=off|on
	LED 1 starts on. *PAR* stores the LEDs, the relay and continuous mode.

*brown-out*=off|once|always, *brown-out-ms*=100
	When the relay pulls in, the reader loses power for *brown-out-ms* and does not reply.

*address*, (*stored-baud*), *firmware*=1.40
	A reader answers *GER*, and nothing else, at address 999 too.

*continuous*, *continuous-buzzer*, *continuous-relay*, *start-continuous*=off|on
	*start-continuous* is the stored flag; setting it also sets the mode.

*continuous-format*=inventory|uid|text, *report-period*=100
	A report is the inventory reply; a frame with the UID alone; or the UID in
	hex and CR LF. The period is in ms.

*malformed-reply*=short|status|full|silent
	The answer to a bad request holds only the error byte; holds the main status
	too; has the command's usual length; or is not sent.

*foreign*=silent|error
	Whether a request for another address gets an error reply.

*char-timeout*=250
	After so many ms of silence a partial request is dropped. 0 is never.

*junk*=observed|random
	What a failed reply holds in place of data.

*locked-write*=observed|success|error, *lock-status*=observed|hidden|shown
	*observed*: on a 112-byte NXP tag a write to a locked block reports success
	and the lock is not shown. Other tags report both correctly.

*baud-change*=restart|reply, *store*=at-once|par
	Whether a new rate applies after a restart or after the reply; and whether
	*BAU* and *ADR* are stored in the EEPROM at once or only by *PAR*.

*ger-address*=own|blank|zeros
	The last three characters of the reply to *GER*.

*address-flag*=honoured|ignored|fails
	An addressed request reaches the tag with that UID; any tag; or none.

*sysinfo-reply*=padded|short|shifted
	If a tag gives no size, its two bytes are zeros; are left out; or are left out
	and two zeros follow the IC reference.

With both the select and the address flag set, any tag answers.

## rf300

*priority*=high|low, *ack-timeout*=2000, *char-timeout*=220, *block-wait*=0, *attempts*=6
	The parameters of the 3964R procedure, with times in ms.
	After refusing a block the reader waits
	_block-wait_ for its repetition before it sends anything itself.

*stx-storm*=0
	If not 0, the reader ignores the host, and sends STX at this interval in ms.

*autobaud*=on|off, *misled*=off|on
	*autobaud* is on while the reader has yet to adopt the host's rate. With
	*misled*, bytes of another protocol during that time make it ignore the
	host until the next power cycle.

*startup*=send|on-contact|off, *need-reset*=on|off, *watchdog*=off|on
	The start-up telegram goes out at power-up, once the host has been heard,
	or never. Like any block it is tried _attempts_ times, so with high priority a
	host that missed its STX waits up to _ack-timeout_. With
	*need-reset*, every telegram but RESET gets status 18 until a RESET has come.
	*watchdog* gives status 14.

*air-setup-us*=8500, *air-byte-us*=130, *air-eeprom-us*=11000
	Air time for every tag type. The set-up is paid once for a chain, and again
	whenever the reader has run out of commands. The reader talks to the tag while
	the line carries other telegrams. A write cut short leaves its first part on the tag.

*chain-buffer*=150
	How many commands can wait in the reader. One more gets status 13.

*cancel-reply*=all|first|none
	Which of the commands that RESET cancels are answered with status 1F.

*reset-presence*=tag|always|bounce
	After RESET, presence is reported if there is a tag; always; or first as 0.

*presence-order*=after|before, *reset-status*=ok|cancelled
	Whether that report follows the reply to RESET; and whether a RESET that
	cancels something has status 1F itself.

*before-reset*=status|as-reset|silent
	While RESET is needed, another telegram gets its own reply with status 18; gets
	02 00 18; or is only acknowledged.

*chain-start*=at-once|closed
	Whether a chain runs before its last telegram has come.

*iso-size*=real|claimed|zero
	The size of an ISO tag in MDS-STATUS. *claimed* is that of the tag's system
	information, or 0 if there is none.

*dry-chain*=wait|fail
	If the tag leaves while an open chain has no command, the next one waits for
	any tag, or gets status 01.

*during-repeat*=accept|refuse
	A tag command during REPEAT becomes the repeated one, or gets status 19.

*init-size*=either|real|manual
	INIT on ISO tags wants the real size (03E0, 0070), or the manual's (03E8,
	0064). On an *rf300-20* it fills the EEPROM.

*error-form*=manual|short, *crowd-status*=6
	*short* makes every error reply three bytes long. *crowd-status* is the
	status that a command gets when two tags are in the field.

*hardware*=3, *firmware*=0x010A, *interface*=rs422|rs232
	What SLG-STATUS tells. *hardware* is a digit, or A to D.

*error-led*, (*air-interface*), (*transmit-power*), (*presence*), (*repeat*)
	*air-interface* and *transmit-power* are RESET's ftim and dili.

(*pending*), (*pending-writes*)
	The number of commands that wait, and of the WRITEs and INITs among them.

*passive-errors*, *aborts*, *code-errors*, *signature-errors*, *crc-errors*, *command-status*, *host-errors*
	The counters of SLG-STATUS mode 6, which clears them.

*lfd*=40, *tag-passive-errors*, *tag-active-errors*
	The figures of MDS-STATUS mode 2.

## easyident-hf and easyident-lf

*firmware*
	Four hex digits: 0090 for HF, 0327 for LF. A command or tag type that the
	version lacks gets *nak* 6. HF has *beep* and *signal* from 0410.

*cc*=on|off, *signal*=0, (*last-beep*)
	The checksum test, the beep on a new tag, and the argument of the last beep.

*ack-form*=long|short, *reply-case*=lower|upper
	*ack,n,0,#* or *ack,n,#*; the case of hex digits in replies.

*bad-sum*=nak|silent, *error-command*=6
	The answer to a wrong checksum, and the *nak* number for that and for other
	bad requests.

## easyident-hf

*byte-order*=reversed|tag
	How the four bytes of a block are printed.

*block0*=writable|refused, *high-blocks*=writable|refused
	Whether *wr* takes block 0, and blocks above 31.

*sel*=iso|addressed
	*sel* sends the ISO Select, which some tags lack, or only notes the UID.

*sel-uid*=taken|refused
	Whether *sel* takes a UID, or only selects the tag of the last *inv*.

*wide-blocks*=four|whole|refused
	What *rd* gives of a block of more than four bytes.

*du-ack*=on|off, *tag-reply*=flag|nak, *stat-reply*=lines|ack, *error-tag*=101
	Whether *du* ends in an *ack*; whether *tag* answers 0 or *nak* for no tag;
	whether *stat* prints lines first; the number for all tag errors.

## easyident-lf

*poll*, *header*, *lrc*, *prefix*, *postfix*, *wordsel*, *dtrigger*, *dformat*
	The stored settings, with the arguments of their commands, such as
	*poll=4100,hitags*, *header=off*, *prefix=2d,3e* or *wordsel=7*.

*pollm-4150*, *pollm-hitag1*, *pollm-hitag2*, *pollm-hitags*
	Likewise: *off*, or word numbers such as *0,4,5*.

*login*=off|on, *sel*=4150, *led*=green|red|blue, (*stored-baud*)
	The reader is assumed not to store *login*, *sel*, *led* or *rf*.

*report-period*=60, *interleave*=off|on
	The polling period in ms; *interleave* puts a report before every reply.

*dtrigger-types*=hitag1,hitags
	The types that obey *dtrigger*, as a list, *all* or *none*; a type with
	*pollm* words always does. The others are reported in short form at each poll.

*pollm-uid*=listed|always
	A report holds the listed words alone, in rising order, or the UID first.

*em4150-rd*=manual|all
	*rd* takes words 3-32, or 0-33. *du* always shows all.

*hitag2-password*=any|factory
	Whether *auth* still works once a Hitag 2's password has been changed.

*error-hitags*=500, *name*=none
	A Hitag S error number is *error-hitags* plus the last digit of the matching
	Hitag 2 number. A *name* other than *none* makes the reader answer the *name*
	command with it.

*id-fields*=2|3, *get-padding*=off|on, *pollm-reply*=ack|refused
	The fields in the reply to *id*; whether *get* has the blanks of *mode*; whether
	*pollm* gets *nak* 203.

*report-names*=usual|hyphen|capital|module, *list-names*=usual|hyphen|capital
	How reports, and *get* and *mode*, spell a type: hitag1, hitag-1 or Hitag1.
	*module* has EM4100 and EM4050 for 4100 and 4150.

*hitag2-auth*=uid|bare, *em4100-report*=always|selected
	Whether a Hitag 2's *auth* gives the UID; whether an EM4100 is reported only
	after *sel,4100*.

*signatures*=login|polling
	Whether *login,0,signatures* also logs in.

Tag commands need *login*, and a type that is both selected and polled.

## feig

The ISO Host protocol. Commands are named by their code in hex, such as *52*, and
tag commands with their sub-command, such as *B0:01*. A byte takes 11 bits, for
8E1; parity is not checked, because neither kind of line carries it. Address FF
reaches any reader, and the replies of several collide. A damaged frame gets no answer.

*model*=mr101|mr102|cpr|cpr40
	Each has a green and a red LED and a beeper. Those outputs, the relay of the
	CPR40, and all buffer sizes but the MR102's are assumptions.

[[ *Model*
:[ *Requests*
:[ *Outputs*
:[ *Tags*
:[ *RX-BUF, TX-BUF*
|  mr101
:  both forms
:  command 71
:  ISO 15693, I-Code1
:  280, 512
|  mr102
:  advanced
:  command 72
:  ISO 15693, I-Code1
:  280, 512
|  cpr
:  standard
:  command 71; a relay; three inputs by 74
:  ISO 15693, ISO 14443; four at most
:  255, 255
|  cpr40
:  both forms
:  command 72; a relay
:  ISO 14443, Jewel; four at most
:  255, 255

*address*, (*stored-baud*), *serial*, *sw-type*=first|second
	*serial* is the device ID. SW-TYPE is 76 or 78 on the MR101, 77 on the MR102,
	80 or 81 on the CPR, and 83 or 82 on the CPR40.

*other-frames*=ignored|answered
	What happens to a request in the form that the table does not give.

*char-timeout*=12, *request-gap*=5, *early-request*=answered|ignored
	A partial request is dropped after _char-timeout_ ms of silence. One that begins
	less than _request-gap_ ms after a reply is the violation *request-too-soon*.

*restart-ms*=100, (*loader*), *eeprom-fault*=off|on
	Command 63 leaves the reader off for *restart-ms*. Command 55 counts as the
	violation *flash-loader*, and makes the reader ignore the host until a power
	cycle. With *eeprom-fault* all
	commands but 63 get status 10 until a restart.

*ont*, *anticollision*=on|off, *scan-mode*, *one-slot*, *afi-filter*=off|on, *filter-afi*=0, *response-time*=10
	Parts of the configuration. *get* shows RAM, and *set* changes RAM and EEPROM. A
	start fills RAM from the EEPROM, and only then do a new address and rate apply.
	There are blocks 1 to 7, and 16 on the MR102; bytes without a documented default are 0.
	A command that would outlast _response-time_, in 100 ms, ends with status 83.

*eeprom-write*=both|only, *config-login*=off|on
	Whether a write to the EEPROM changes RAM too; whether commands 80 to 83 get status 13.

*scan-format*=text|binary, *report-period*=100
	Scan Mode sends every UID each period, in hex with CR LF, or as bytes.

*reset-field*=stays-off|switches-on
	What command 69 does to a field that is off.

*persistence-reset*=works|never
	Whether an MR102 resets the field before an inventory once the time in CFG16 has
	passed since ONT silenced a tag.

*max-tags*=100, *overflow*=bare|records
	Beyond so many tags, or four on a CPR, the status is 93: alone, or with the
	records of as many as the reader holds.

*page-tags*=0, *rest*=kept|dropped
	An inventory continues with status 94 when TX-BUF is full, or after so many
	records if that is not 0. Another command in between keeps or drops the rest.

*inventory-order*=field|slots|random
	Records come in the order in which the tags were placed; were found; or in any.

*one-slot-crowd*=resolved|collides
	Whether anticollision works with one slot. Tags that collide give status 83.

*mem-size*=raw|plain
	In system information the block size and count are each one too small, or true.

*wide-order*=reversed|tag
	The order on the line of blocks that have neither 4 nor 8 bytes. Those two are
	always reversed. A host cannot tell which of the two a reader does.

*sec-bits*=lock|more
	A locked block's SEC is 01, or 03. In a read of an NXP tag or an MB89R118 it is 00.

*data-limit*=128|buffer
	The most data in one call on an MR101 or MR102. It is 128 on a CPR. More gets status 11.

*unknown-size*=config|tag
	A read without an address, or of an unknown maker's tag, gets status 83 unless
	the block size is that in CFG4; or it always works.

*range-error*=iso|status, *silent-write*=no-tag|write-error
	A block that the tag lacks gives status 95 with code 10, or status 04. A write that
	an NXP tag refuses by silence gives status 01, or 03 with the block.

*broadcast-ready*=wakes|ignored
	What Reset to Ready without an address does to quiet tags.

*led1*, *led2*, *buzzer*, *relay*=off|on|blink, *input1*, *input2*, *input3*=off|on
	LED 1 is green and LED 2 red. An output is off at the start and when its time is over.

*hold-ends*=at-once|after-tick
	When an output command with a time of 1 switches off an output that was on
	without a limit. The same command switches an output that was off on for
	100 ms.

*absent-output*=ignored|refused
	Whether a request for an output that the model lacks gets status 11.

*output-layout*=mu02|other
	Whether command 72 has the layout that the MU02's manual gives. With *other*,
	it gets status 81.

*out-s*=mode|level
	Command 72 is assumed to name outputs by OUT-NR 21 (green), 22 (red), 41 (beeper) and
	81 (relay). Bits 1-0 of OUT-S are a mode as in command 71, or bit 0 is the level.

Air time is that of ISO 15693-2 with 1-of-4 coding at the high rate: 302.065 us for
a byte in either direction, and 320.944 us for the tag to turn round. A request has
4 bytes of framing and 8 of address, and a reply 3 of framing. A read is one
exchange, or one for each block on tags without select; writes and locks take one
for each block. An inventory is a round of 16 slots, and one more for each slot with
a collision. A round's request has 5 bytes and the mask; a slot takes the turnaround
and 12 bytes, or 1 byte if it is empty. ONT adds a Stay Quiet for each tag. Without
ONT a field reset of 15 ms comes first. A card of another standard takes 3 ms.

## rdm6300, rdm630, id-12la and gwiot-7941e

These report a lone *em4100* tag. They ignore what the host sends; *bytes-in*
counts it.

*repeat-period*
	The ms between frames while a tag rests, or 0 for one frame at each arrival.
	It is 65
	for *rdm6300* and 0 for the others.

*ghost-period*=0
	The mean time in ms between ghosts while no tag is near. 0 is never.

*air-read-us*=44000
	How long a tag must be in the field before its first frame.

*frame*=14|16|13
	Not Gwiot: the frame's length, which is 16 for *id-12la*.

*type*=0x02, *id-bytes*=5|4
	Gwiot: the TYPE byte, and whether the ID's first byte is sent.

# REPLAY

*rfid-sim replay* plays the reader of a capture from *rfidctl trace --record*,
which gives the protocol, the rate and the bus addresses. What the reader sent
unasked goes out at its recorded times. A request gets the recorded replies to
the same request in their order, and then the last one again and again.
docs/captures.md describes the file and what a replay cannot do. The family's
settings and control commands apply, and these:

*play*
	Start from the beginning of the capture, now.

*autoplay*=on|off, *play-delay*=500
	With *on*, replies are replayed from the first request, and the clock starts
	_play-delay_ ms after the host has set the line up. With *off*, the
	simulator's own model of the reader answers until *play*.

*unrecorded*=model|silence
	What answers a request that the capture lacks.

(*playing*), (*unasked-left*), (*replayed*), (*not-replayed*)
	Whether the clock has been started; the unasked chunks still to come; the
	requests that the capture had, and those that it lacked.

# EXIT STATUS

0 done, 1 failed, 2 wrong usage.

# EXAMPLES

```
rfid-sim megaset --pty ~/reader.tty --control ~/reader.ctl  # second terminal
sudo rfidctl attach ~/reader.tty --background
rfid-sim ctl ~/reader.ctl place slix E004011012345678
rfidctl write 0 CAFE
rfid-sim ctl ~/reader.ctl peek E004011012345678 0 4
rfid-sim ctl ~/reader.ctl fault drop-out rate=0.01
```

# SEE ALSO

*rfidctl*(1)
