rfid-mqtt(1)

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rfid-mqtt - publish the events, states and scans of RFID readers over MQTT

# SYNOPSIS

*rfid-mqtt* [*--config* _FILE_] [*--state-dir* _DIRECTORY_] [*--check*]

# DESCRIPTION

*rfid-mqtt* follows all readers of this host and publishes to one broker. It
can start before the broker or the driver is there, and retries each second. It
needs group *rfid* to see UIDs. *rfid-mqtt.service* runs it without root.

# OPTIONS

*-c*, *--config* _FILE_
	The settings; _/etc/rfid/mqtt.conf_ by default. The broker, login and TLS
	can be given only there.

*--state-dir* _DIRECTORY_
	Record in this directory which events the broker has acknowledged. After a
	restart, the remaining ones are then sent from the kernel's ring buffer.
	The directory must exist.

*--check*
	Check the settings and exit, without connecting.

*-h*, *--help*, *--version*
	Print the usage or the version.

# TOPICS

_BASE_ is *rfid/*_HOSTNAME_. _READER_ is the reader's name in
_/etc/rfid/readers.conf_, or else its node, such as *rfid0*. Each message that
*rfid-mqtt* publishes is a JSON object.

_BASE_
	Every event, as *rfidctl --json watch* prints it. QoS 1.

_BASE_/_READER_/scan
	Scans, which are the arrivals that a program may act on. The keys are those
	of an event. QoS 0.

_BASE_/_READER_/state
	Retained: *state* (*online*, *offline* or *removed*), *reader*, *name*,
	*protocol*, *port*, *address*, and *tags*, an array with an object for each
	tag that is present, which has the tag's keys from its arrival.
	The last will has the *state* *unknown* and empty *tags*.

_BASE_/status
	Retained: *state* (*online*), and four counts since the start: events
	*dropped* from the queue, events *lost* from the kernel's ring buffer,
	events *refused* by an MQTT 5 broker, and *dropped_scans*. The last will has
	only the *state* *offline*.

_BASE_/_READER_/set/_OUTPUT_
	Publish *on*, *off*, or the seconds of a pulse (up to 3600) here to switch
	an output; see *--allow-output*. A retained message that the broker replays
	is ignored.

_BASE_/_READER_/result
	The result of such a command: *control*, *ok*, and after a failure *error* and
	*message*.

homeassistant/tag/_NODE_/_READER_/config
	Retained: Home Assistant's discovery of a tag scanner. _NODE_ is _BASE_
	with an underscore for each slash. Other characters that are not allowed
	there become an underscore and two hex digits.

# SETTINGS

The file has one option on each line, and its value after a blank, without
quotes. A line that starts with # is a comment. The file may have 64 KB.

*--base-topic* _TOPIC_
	Replaces *rfid/*_HOSTNAME_; up to 256 bytes.

*--queue-size* _COUNT_
	How many events wait for the broker before the oldest are dropped: 10000
	by default, 1000000 at most.

*--scan-repeat-delay* _SECONDS_
	If a tag arrives again on the same reader within this time, that does not
	count as a scan. 0 by default.

*--allow-output* [_READER_/]_OUTPUT_
	Let messages switch this output, on one reader or on all. _OUTPUT_ is
	*relay*, *buzzer*, *led1*, *led2*, *led3* or *error-led*. It can be given
	64 times. Without it, *rfid-mqtt* accepts no commands.

*--discovery-prefix* _TOPIC_, *--no-discovery*
	Use this prefix for discovery in place of *homeassistant*, or turn discovery
	off.

*--events-only*
	Publish on _BASE_ alone, over a single connection.

These mean what they do in *mosquitto_pub*(1), and have the same short forms:

The broker
	*--host*, *--port*, *--unix*, *--url*, *--proxy*, *-A*, *--keepalive*,
	*--protocol-version*, *-M*, *--debug*

The login
	*--username*, *--pw*, *--id*, *--id-prefix*. Each connection needs its own
	client ID, so a reader's connection appends a dash and _READER_ to *--id*,
	and the status connection appends *-(status)*.

TLS
	*--cafile*, *--capath*, *--tls-use-os-certs*, *--cert*, *--key*,
	*--keyform*, *--ciphers*, *--tls-version*, *--tls-alpn*, *--tls-engine*,
	*--tls-engine-kpass-sha1*, *--insecure*, *--psk*, *--psk-identity*

For the events' connection only
	*--retain*, *--will-topic*, *--will-payload*, *--will-qos*, *--will-retain*

These are accepted and have no effect: *--topic*, *--qos*, *--stdin-line*,
*--disable-clean-session*, *-x*, *--nodelay*, *--quiet*, *--repeat*,
*--repeat-delay*, and the topic in *--url*.

# EXIT STATUS

0 after SIGTERM or SIGINT, 2 for a mistake in the command line or the settings,
and 1 for any other failure.

# EXAMPLE

A file for a broker with TLS, which may open one door:

```
--host broker.example.org
--cafile /etc/rfid/ca.crt
--username gate7
--pw secret
--allow-output front-door/relay
```

# SEE ALSO

*rfidctl*(1), *mosquitto_pub*(1), *mosquitto_sub*(1)
