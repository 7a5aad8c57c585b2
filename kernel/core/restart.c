// SPDX-License-Identifier: GPL-2.0-only
/*
 * Signals and restarts. The task's restart block will not do for the deadline: it would
 * point into this module, which may be unloaded while the task is stopped. So each file
 * keeps the deadlines of its interrupted calls, by thread.
 */
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "presence.h"
#include "restart.h"

struct rfid_restart {
	u64 deadline;
	u32 wait_ms;
};

/*
 * Is a signal pending that has a handler, or that kills? The freezer, io_uring and a stop
 * also make signal_pending() true, but the program would not expect EINTR from them.
 */
bool rfid_signal_ends_call(void)
{
	/* Only this task could replace its own. */
	struct sighand_struct *sighand = rcu_dereference_protected(current->sighand, true);
	__sighandler_t handler;
	bool ends = false;
	int sig;

	if (!task_sigpending(current))
		return false;

	spin_lock_irq(&sighand->siglock);
	for (sig = 1; sig <= _NSIG && !ends; sig++) {
		if (sigismember(&current->blocked, sig) ||
		    (!sigismember(&current->pending.signal, sig) &&
		     !sigismember(&current->signal->shared_pending.signal, sig)))
			continue;
		handler = sighand->action[sig - 1].sa.sa_handler;
		if (handler == SIG_DFL)
			ends = !sig_kernel_stop(sig) && !sig_kernel_ignore(sig);
		else
			ends = handler != SIG_IGN;
	}
	spin_unlock_irq(&sighand->siglock);
	return ends;
}

/* Returns the deadline of a call that may wait @wait_ms. */
u64 rfid_restart_deadline(struct xarray *restarts, u32 wait_ms)
{
	struct rfid_restart *restart = xa_erase(restarts, current->pid);
	u64 deadline = ktime_get_ns() + (u64)wait_ms * NSEC_PER_MSEC;

	if (restart && restart->wait_ms == wait_ms)
		deadline = restart->deadline;
	kfree(restart);
	return wait_ms == RFID_WAIT_FOREVER ? RFID_NEVER : deadline;
}

/* For a call that returns -ERESTARTNOHAND. For want of memory, it just waits longer. */
void rfid_restart_save(struct xarray *restarts, u32 wait_ms, u64 deadline)
{
	struct rfid_restart *restart;

	/* Then the program gets EINTR, and its next call is a new one. */
	if (rfid_signal_ends_call())
		return;
	restart = kmalloc(sizeof(*restart), GFP_KERNEL_ACCOUNT);
	if (!restart)
		return;
	restart->deadline = deadline;
	restart->wait_ms = wait_ms;
	if (xa_insert(restarts, current->pid, restart, GFP_KERNEL_ACCOUNT))
		kfree(restart);
}

void rfid_restarts_free(struct xarray *restarts)
{
	struct rfid_restart *restart;
	unsigned long pid;

	xa_for_each(restarts, pid, restart)
		kfree(restart);
	xa_destroy(restarts);
}
