// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reader's LEDs in the LED class.
 *
 * An output goes ahead of everything else on the line, and a trigger may ask for a thousand
 * changes a second. So the class only leaves a request, of which the latest counts. One work
 * for each line serves its LEDs in turn, and pauses to keep within their share of its time.
 */
#include <linux/leds.h>
#include <linux/slab.h>

#include "device.h"

#define RFID_LED_NAME_SIZE	48

/* LEDs get one part in so many of a line's time. */
#define RFID_LED_SHARE		3
/* What they have not used of the last stretch of this length, they may use at once. */
#define RFID_LED_BURST_NS	(300 * NSEC_PER_MSEC)
/* How often a request for an offline reader is looked at again. */
#define RFID_LED_RETRY_MS	250
/* What a reader's own blinking passes for. No manual gives its rate. */
#define RFID_LED_BLINK_MS	500

/**
 * struct rfid_led_queue - the requests of all readers on one line
 * @node: in queues
 * @place: &rfid_reader.place of those readers
 * @users: how many they are
 * @requests: LEDs that are not yet as they should be
 * @work: serves the first of them
 * @next: when it may do so; only @work uses this
 */
struct rfid_led_queue {
	struct list_head node;
	u32 place;
	unsigned int users;
	struct list_head requests;
	struct delayed_work work;
	ktime_t next;
};

/**
 * struct rfid_class_led - one LED
 * @cdev: the class's side
 * @rd: its reader
 * @queue: that of the reader's line
 * @node: in &rfid_led_queue.requests, until the reader has switched it
 * @id: its control
 * @wanted: the latest request, as an &enum rfid_led
 * @name: for @cdev
 */
struct rfid_class_led {
	struct led_classdev cdev;
	struct rfid_device *rd;
	struct rfid_led_queue *queue;
	struct list_head node;
	u8 id;
	u8 wanted;
	char name[RFID_LED_NAME_SIZE];
};

/**
 * struct rfid_leds - the LEDs of a reader
 * @queue: that of its line
 * @count: entries in @led that have been registered
 * @led: room for all that it has
 */
struct rfid_leds {
	struct rfid_led_queue *queue;
	unsigned int count;
	struct rfid_class_led led[];
};

static LIST_HEAD(queues);
static DEFINE_MUTEX(queues_lock);
/* Covers all requests. Triggers make them in any context. */
static DEFINE_SPINLOCK(requests_lock);

static struct rfid_class_led *to_rfid_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct rfid_class_led, cdev);
}

/* Returns the first LED whose reader can be reached, and has the work return for any other. */
static struct rfid_class_led *next_request(struct rfid_led_queue *queue)
{
	struct rfid_class_led *led;

	list_for_each_entry(led, &queue->requests, node)
		if (!rfid_check_online(led->rd))
			return led;
	if (!list_empty(&queue->requests))
		queue_delayed_work(system_long_wq, &queue->work,
				   msecs_to_jiffies(RFID_LED_RETRY_MS));
	return NULL;
}

static void serve_request(struct work_struct *work)
{
	struct rfid_led_queue *queue = container_of(work, struct rfid_led_queue, work.work);
	ktime_t start = ktime_get();
	struct rfid_class_led *led;
	u8 value;
	int err;

	if (start < queue->next) {
		queue_delayed_work(system_long_wq, &queue->work,
				   nsecs_to_jiffies(queue->next - start) + 1);
		return;
	}

	spin_lock_irq(&requests_lock);
	led = next_request(queue);
	if (led)
		value = led->wanted;
	spin_unlock_irq(&requests_lock);
	if (!led)
		return;

	err = rfid_output_set(led->rd, led->id, value);
	queue->next = max_t(ktime_t, queue->next, start - RFID_LED_BURST_NS) +
		      RFID_LED_SHARE * (ktime_get() - start);

	spin_lock_irq(&requests_lock);
	if (led->wanted == value && err != -ENOLINK && !rfid_is_transient(err))
		list_del_init(&led->node);
	else if (!list_empty(&led->node))
		list_move_tail(&led->node, &queue->requests);
	spin_unlock_irq(&requests_lock);
	queue_delayed_work(system_long_wq, &queue->work, 0);
}

static void request(struct rfid_class_led *led, u8 value)
{
	unsigned long flags;

	spin_lock_irqsave(&requests_lock, flags);
	led->wanted = value;
	if (list_empty(&led->node)) {
		list_add_tail(&led->node, &led->queue->requests);
		mod_delayed_work(system_long_wq, &led->queue->work, 0);
	}
	spin_unlock_irqrestore(&requests_lock, flags);
}

static void rfid_led_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct rfid_class_led *led = to_rfid_led(cdev);

	/* In this class only "off" ends blinking. */
	if (!brightness)
		request(led, RFID_LED_OFF);
	else if (READ_ONCE(led->wanted) == RFID_LED_BLINK)
		request(led, RFID_LED_BLINK);
	else
		request(led, RFID_LED_ON);
}

/* Anyone may read the brightness, so this must not take the line's time. */
static enum led_brightness rfid_led_get(struct led_classdev *cdev)
{
	struct rfid_class_led *led = to_rfid_led(cdev);
	unsigned long flags;
	u32 value;

	spin_lock_irqsave(&requests_lock, flags);
	value = list_empty(&led->node) ? READ_ONCE(led->rd->reader.values[led->id]) : led->wanted;
	spin_unlock_irqrestore(&requests_lock, flags);
	return value == RFID_LED_OFF ? LED_OFF : LED_ON;
}

static int rfid_led_blink(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms)
{
	struct rfid_class_led *led = to_rfid_led(cdev);

	if (!*on_ms && !*off_ms) {
		*on_ms = RFID_LED_BLINK_MS;
		*off_ms = RFID_LED_BLINK_MS;
	}
	if (*on_ms == RFID_LED_BLINK_MS && *off_ms == RFID_LED_BLINK_MS) {
		request(led, RFID_LED_BLINK);
		return 0;
	}

	/* The class does any other rhythm itself. */
	if (READ_ONCE(led->wanted) == RFID_LED_BLINK)
		request(led, RFID_LED_OFF);
	return -EINVAL;
}

static struct rfid_led_queue *get_queue(u32 place)
{
	struct rfid_led_queue *queue;

	mutex_lock(&queues_lock);
	list_for_each_entry(queue, &queues, node)
		if (queue->place == place)
			goto found;

	queue = kzalloc(sizeof(*queue), GFP_KERNEL);
	if (!queue)
		goto unlock;
	queue->place = place;
	INIT_LIST_HEAD(&queue->requests);
	INIT_DELAYED_WORK(&queue->work, serve_request);
	list_add(&queue->node, &queues);
found:
	queue->users++;
unlock:
	mutex_unlock(&queues_lock);
	return queue;
}

static void put_queue(struct rfid_led_queue *queue)
{
	mutex_lock(&queues_lock);
	if (!--queue->users) {
		list_del(&queue->node);
		cancel_delayed_work_sync(&queue->work);
		kfree(queue);
	}
	mutex_unlock(&queues_lock);
}

static int add_led(struct rfid_device *rd, struct rfid_class_led *led,
		   const struct rfid_control *control)
{
	const char *label = rd->reader.driver->led_labels[control->id - RFID_CTRL_LED1];

	if (label)
		snprintf(led->name, sizeof(led->name), "%s:%s", dev_name(&rd->dev), label);
	else
		snprintf(led->name, sizeof(led->name), "%s::%s", dev_name(&rd->dev), control->name);
	led->rd = rd;
	led->queue = rd->classes.leds->queue;
	led->id = control->id;
	INIT_LIST_HEAD(&led->node);

	led->cdev.name = led->name;
	led->cdev.max_brightness = LED_ON;
	led->cdev.flags = LED_HW_PLUGGABLE | LED_RETAIN_AT_SHUTDOWN;
	led->cdev.brightness_set = rfid_led_set;
	led->cdev.brightness_get = rfid_led_get;
	if (rfid_control_accepts(rd, control, RFID_LED_BLINK))
		led->cdev.blink_set = rfid_led_blink;
	return led_classdev_register(&rd->dev, &led->cdev);
}

int rfid_leds_add(struct rfid_device *rd)
{
	const struct rfid_control *control, *controls[RFID_MAX_LEDS];
	struct rfid_leds *leds;
	unsigned int count = 0;
	int id, err;

	for (id = RFID_CTRL_LED1; id <= RFID_CTRL_LED3; id++) {
		control = rfid_control_find(rd, id);
		if (control && control->flags & RFID_CTRL_OUTPUT)
			controls[count++] = control;
	}
	if (!count)
		return 0;

	leds = kzalloc(struct_size(leds, led, count), GFP_KERNEL);
	if (!leds)
		return -ENOMEM;
	leds->queue = get_queue(rd->reader.place);
	if (!leds->queue) {
		kfree(leds);
		return -ENOMEM;
	}

	rd->classes.leds = leds;
	for (; leds->count < count; leds->count++) {
		err = add_led(rd, &leds->led[leds->count], controls[leds->count]);
		if (err)
			return err;
	}
	return 0;
}

void rfid_leds_remove(struct rfid_device *rd)
{
	struct rfid_leds *leds = rd->classes.leds;
	struct rfid_class_led *led;

	if (!leds)
		return;
	for (led = leds->led; led < leds->led + leds->count; led++) {
		/* The class ends the trigger before it removes the file that can start another. */
		mutex_lock(&led->cdev.led_access);
		led_sysfs_disable(&led->cdev);
		mutex_unlock(&led->cdev.led_access);
		led_classdev_unregister(&led->cdev);
		spin_lock_irq(&requests_lock);
		list_del_init(&led->node);
		spin_unlock_irq(&requests_lock);
	}
	flush_work(&leds->queue->work.work);
	put_queue(leds->queue);
	kfree(leds);
}
