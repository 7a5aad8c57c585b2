/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM rfid

#if !defined(RFID_PORT_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define RFID_PORT_TRACE_H

#include <linux/tracepoint.h>

/* Bytes on a line and their meaning. Of secret ones, only the number is kept. */
TRACE_EVENT(rfid_traffic,
	    TP_PROTO(const char *port, int reader, bool tx, const u8 *buf, size_t len, bool secret,
		     const char *what),
	    TP_ARGS(port, reader, tx, buf, len, secret, what),
	    TP_STRUCT__entry(__array(char, port, 32)
			     __array(char, what, 24)
			     __field(int, reader)
			     __field(bool, tx)
			     __field(unsigned int, len)
			     __dynamic_array(u8, data, secret ? 0 : len)),
	    TP_fast_assign(strscpy_pad(__entry->port, port, sizeof(__entry->port));
			   strscpy_pad(__entry->what, what, sizeof(__entry->what));
			   __entry->reader = reader;
			   __entry->tx = tx;
			   __entry->len = len;
			   memcpy(__get_dynamic_array(data), buf, secret ? 0 : len);),
	    TP_printk("port=%s reader=%d dir=%s len=%u data=%s what=%s",
		      __entry->port, __entry->reader, __entry->tx ? "tx" : "rx", __entry->len,
		      __print_hex_str(__get_dynamic_array(data), __get_dynamic_array_len(data)),
		      __entry->what)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH serial
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
