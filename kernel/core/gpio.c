// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reader's relay and inputs as a GPIO chip.
 *
 * A reader can go while programs hold its lines, and gpiolib copes with only part of that.
 * It disposes of a chip's interrupts although they are still requested, and before Linux 6.9
 * it does not wait for all callbacks. So the interrupts are not gpiolib's, and they and
 * struct rfid_gpio stay until the module goes, to be used again for a later reader.
 *
 * Locks: gpiolib's and the interrupt's, then rfid_gpio.lock, then those of device.h.
 */
#include <linux/gpio/driver.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "device.h"
#include "gpio_compat.h"

/* The controls that are lines, in the order of their offsets. */
static const u8 line_ids[] = {
	RFID_CTRL_RELAY, RFID_CTRL_INPUT1, RFID_CTRL_INPUT2, RFID_CTRL_INPUT3,
};

#define RFID_MAX_LINES		ARRAY_SIZE(line_ids)

/**
 * struct rfid_gpio - a chip
 * @chip: gpiolib's side
 * @node: in chips
 * @in_use: @chip is registered, or about to be
 * @remove_work: unregisters it
 * @lock: held for reading while a callback uses @rd
 * @rd: the reader; NULL once it has gone
 * @requested: lines that are
 * @watched: interrupts that are requested
 * @driven: whoever holds the relay's line has set it
 * @known: a bit for each line whose level has been reported; under op_lock
 * @levels: those levels; likewise
 * @signalling: the bit of the line whose interrupt is being handled; likewise
 * @id: the control of each line
 * @irq: its interrupt; 0 until one is asked for
 */
struct rfid_gpio {
	struct gpio_chip chip;
	struct list_head node;
	bool in_use;
	struct work_struct remove_work;
	struct rw_semaphore lock;
	struct rfid_device *rd;
	atomic_t requested;
	atomic_t watched;
	bool driven;
	u8 known;
	u8 levels;
	u8 signalling;
	u8 id[RFID_MAX_LINES];
	unsigned int irq[RFID_MAX_LINES];
};

static LIST_HEAD(chips);
/* Covers the list, and rfid_gpio.in_use. */
static DEFINE_MUTEX(chips_lock);

static struct rfid_gpio *to_rfid_gpio(struct gpio_chip *chip)
{
	return container_of(chip, struct rfid_gpio, chip);
}

static bool is_relay(struct gpio_chip *chip, unsigned int offset)
{
	return to_rfid_gpio(chip)->id[offset] == RFID_CTRL_RELAY;
}

/* Returns the reader, to be followed by unlock_reader(); or NULL if it has gone. */
static struct rfid_device *lock_reader(struct rfid_gpio *gpio)
{
	down_read(&gpio->lock);
	if (gpio->rd && !READ_ONCE(gpio->rd->reader.dying))
		return gpio->rd;
	up_read(&gpio->lock);
	return NULL;
}

static void unlock_reader(struct rfid_gpio *gpio)
{
	up_read(&gpio->lock);
}

static int rfid_gpio_get_direction(struct gpio_chip *chip, unsigned int offset)
{
	return is_relay(chip, offset) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int rfid_gpio_get(struct gpio_chip *chip, unsigned int offset)
{
	struct rfid_gpio *gpio = to_rfid_gpio(chip);
	struct rfid_device *rd;
	s64 value;
	int err;

	/* The handler asks which edge it was, while signal_edge() waits for it with op_lock. */
	if (smp_load_acquire(&gpio->signalling) & BIT(offset))
		return !!(READ_ONCE(gpio->levels) & BIT(offset));

	rd = lock_reader(gpio);
	if (!rd)
		return -ENODEV;
	err = rfid_control_get(rd, gpio->id[offset], &value);
	/* A reader that cannot tell the state of its relay is taken to have obeyed. */
	if (err == -EOPNOTSUPP && is_relay(chip, offset)) {
		value = READ_ONCE(rd->reader.values[RFID_CTRL_RELAY]);
		err = rfid_check_online(rd);
	}
	unlock_reader(gpio);
	return err ? err : value;
}

static int drive_relay(struct rfid_gpio *gpio, bool on)
{
	struct rfid_device *rd = lock_reader(gpio);
	int err;

	if (!rd)
		return -ENODEV;
	if (on)
		err = rfid_output_pulse(rd, RFID_CTRL_RELAY, RFID_PULSE_HELD);
	else
		err = rfid_output_set(rd, RFID_CTRL_RELAY, 0);
	unlock_reader(gpio);
	return err;
}

/* The mode of the chip's node does not guard /sys/class/gpio, which boards open to others. */
static int refuse_sysfs(struct gpio_chip *chip, unsigned int offset)
{
	char *consumer = gpiochip_dup_line_label(chip, offset);
	int err;

	if (IS_ERR_OR_NULL(consumer))
		return PTR_ERR_OR_ZERO(consumer);
	err = strcmp(consumer, "sysfs") ? 0 : -EPERM;
	kfree(consumer);
	return err;
}

static int rfid_gpio_direction_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	struct rfid_gpio *gpio = to_rfid_gpio(chip);
	int err;

	if (!is_relay(chip, offset))
		return -EINVAL;
	err = refuse_sysfs(chip, offset);
	if (err)
		return err;
	gpio->driven = true;
	return drive_relay(gpio, value);
}

RFID_DEFINE_GPIO_SET(rfid_gpio_set, rfid_gpio_direction_output)

/* Tools ask for an input to read a line. That leaves a relay alone which they have not set. */
static int rfid_gpio_direction_input(struct gpio_chip *chip, unsigned int offset)
{
	struct rfid_gpio *gpio = to_rfid_gpio(chip);

	if (!is_relay(chip, offset) || !gpio->driven)
		return 0;
	gpio->driven = false;
	return drive_relay(gpio, false);
}

static int rfid_gpio_request(struct gpio_chip *chip, unsigned int offset)
{
	struct rfid_gpio *gpio = to_rfid_gpio(chip);

	if (!lock_reader(gpio))
		return -ENODEV;
	atomic_inc(&gpio->requested);
	unlock_reader(gpio);
	return 0;
}

static void rfid_gpio_free(struct gpio_chip *chip, unsigned int offset)
{
	/* If this fails, the "off" stays owed. */
	rfid_gpio_direction_input(chip, offset);
	atomic_dec(&to_rfid_gpio(chip)->requested);
}

/* Has the inputs read at each poll, whatever watch-inputs says. */
static int watch_edges(struct rfid_device *rd)
{
	const struct rfid_control *control = rfid_control_find(rd, RFID_CTRL_WATCH_INPUTS);
	struct rfid_reader *reader = &rd->reader;
	int err;

	if (!control)
		return -EOPNOTSUPP;
	err = rfid_op_begin(rd, RFID_NEED_NOTHING);
	if (err)
		return err;
	WRITE_ONCE(reader->values[control->id], reader->values[control->id] | RFID_WATCH_EDGES);
	/* This takes the first reading. If it cannot, a poll does. */
	if (control->set && rfid_reader_is_online(reader))
		control->set(reader, control);
	rfid_op_end(rd);
	return 0;
}

static int rfid_irq_set_type(struct irq_data *data, unsigned int type)
{
	return type & ~IRQ_TYPE_EDGE_BOTH ? -EINVAL : 0;
}

static int rfid_irq_request(struct irq_data *data)
{
	struct rfid_gpio *gpio = irq_data_get_irq_chip_data(data);
	struct rfid_device *rd = lock_reader(gpio);
	int err;

	if (!rd)
		return -ENODEV;
	atomic_inc(&gpio->watched);
	err = watch_edges(rd);
	if (err)
		atomic_dec(&gpio->watched);
	unlock_reader(gpio);
	return err;
}

/* A program that is being killed cannot wait for op_lock, so the next poll ends the watch. */
static void rfid_irq_release(struct irq_data *data)
{
	struct rfid_gpio *gpio = irq_data_get_irq_chip_data(data);

	atomic_dec(&gpio->watched);
}

static const struct irq_chip rfid_irq_chip = {
	.name			= "rfid",
	.irq_set_type		= rfid_irq_set_type,
	.irq_request_resources	= rfid_irq_request,
	.irq_release_resources	= rfid_irq_release,
	.flags			= IRQCHIP_ONESHOT_SAFE,
};

static int rfid_gpio_to_irq(struct gpio_chip *chip, unsigned int offset)
{
	static struct lock_class_key lock_key, request_key;
	struct rfid_gpio *gpio = to_rfid_gpio(chip);
	int irq = gpio->irq[offset];

	if (is_relay(chip, offset))
		return -ENXIO;
	if (irq)
		return irq;

	/* While it is requested, it keeps this module loaded. */
	irq = irq_alloc_desc(NUMA_NO_NODE);
	if (irq < 0)
		return irq;
	/* Requesting it uses the reader's line, which has an interrupt of its own. */
	irq_set_lockdep_class(irq, &lock_key, &request_key);
	irq_set_chip_data(irq, gpio);
	irq_set_chip_and_handler(irq, &rfid_irq_chip, handle_simple_irq);
	irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	WRITE_ONCE(gpio->irq[offset], irq);
	return irq;
}

/* Waits for the handler, since the two edges of a short press are reported back to back. */
static void signal_edge(struct rfid_gpio *gpio, unsigned int offset, unsigned int edge)
{
	unsigned int irq = READ_ONCE(gpio->irq[offset]);

	if (!irq || !irq_has_action(irq) || !(irq_get_trigger_type(irq) & edge))
		return;
	/* Whoever sees this in rfid_gpio_get() also sees the new level. */
	smp_store_release(&gpio->signalling, BIT(offset));
	generic_handle_irq_safe(irq);
	synchronize_irq(irq);
	WRITE_ONCE(gpio->signalling, 0);
}

/* The level of an input, as it has just been read. With op_lock. */
void rfid_gpio_input(struct rfid_device *rd, u32 id, bool level)
{
	u32 *watch = &rd->reader.values[RFID_CTRL_WATCH_INPUTS];
	struct rfid_gpio *gpio = rd->classes.gpio;
	unsigned int offset;
	u8 before;

	if (!gpio)
		return;
	if (!atomic_read(&gpio->watched)) {
		gpio->known = 0;
		WRITE_ONCE(*watch, *watch & ~RFID_WATCH_EDGES);
		return;
	}

	for (offset = 0; offset < gpio->chip.ngpio; offset++) {
		if (gpio->id[offset] != id)
			continue;
		before = gpio->levels;
		WRITE_ONCE(gpio->levels, (before & ~BIT(offset)) | level << offset);
		if ((gpio->levels ^ before) & gpio->known)
			signal_edge(gpio, offset,
				    level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING);
		gpio->known |= BIT(offset);
	}
}

static void put_chip(struct rfid_gpio *gpio)
{
	mutex_lock(&chips_lock);
	gpio->in_use = false;
	mutex_unlock(&chips_lock);
}

static void remove_chip(struct work_struct *work)
{
	struct rfid_gpio *gpio = container_of(work, struct rfid_gpio, remove_work);

	gpiochip_remove(&gpio->chip);
	fwnode_remove_software_node(gpio->chip.fwnode);
	put_device(gpio->chip.parent);
	put_chip(gpio);
}

static struct rfid_gpio *get_chip(void)
{
	struct rfid_gpio *gpio;

	mutex_lock(&chips_lock);
	list_for_each_entry(gpio, &chips, node)
		if (!gpio->in_use && !atomic_read(&gpio->watched))
			goto found;

	gpio = kzalloc(sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		goto unlock;
	init_rwsem(&gpio->lock);
	INIT_WORK(&gpio->remove_work, remove_chip);
	list_add(&gpio->node, &chips);
found:
	gpio->in_use = true;
unlock:
	mutex_unlock(&chips_lock);
	return gpio;
}

/*
 * The names are a property, because gpiolib wants those of &gpio_chip.names to be unique in
 * the system. Linux 6.1 even oopses on them while a chip that was removed is still open.
 */
static struct fwnode_handle *name_lines(const char **names, unsigned int count)
{
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING_ARRAY_LEN("gpio-line-names", names, count),
		{ }
	};

	return fwnode_create_software_node(properties, NULL);
}

static int add_chip(struct rfid_gpio *gpio, struct rfid_device *rd, const char **names,
		    unsigned int count)
{
	struct gpio_chip *chip = &gpio->chip;
	int err;

	/* It has no owner, which Linux 6.1 would never let go of after a removal in use. */
	*chip = (struct gpio_chip){
		.label			= dev_name(&rd->dev),
		.parent			= &rd->dev,
		.request		= rfid_gpio_request,
		.free			= rfid_gpio_free,
		.get_direction		= rfid_gpio_get_direction,
		.direction_input	= rfid_gpio_direction_input,
		.direction_output	= rfid_gpio_direction_output,
		.get			= rfid_gpio_get,
		.set			= rfid_gpio_set,
		.to_irq			= rfid_gpio_to_irq,
		.base			= -1,
		.ngpio			= count,
		.can_sleep		= true,
	};
	chip->fwnode = name_lines(names, count);
	if (IS_ERR(chip->fwnode))
		return PTR_ERR(chip->fwnode);

	atomic_set(&gpio->requested, 0);
	gpio->driven = false;
	gpio->known = 0;
	gpio->rd = rd;
	err = gpiochip_add_data(chip, NULL);
	if (err) {
		gpio->rd = NULL;
		fwnode_remove_software_node(chip->fwnode);
		return err;
	}
	get_device(chip->parent);
	return 0;
}

int rfid_gpio_add(struct rfid_device *rd)
{
	const struct rfid_control *control;
	const char *names[RFID_MAX_LINES];
	u8 ids[RFID_MAX_LINES] = {};
	unsigned int i, count = 0;
	struct rfid_gpio *gpio;
	int err;

	for (i = 0; i < RFID_MAX_LINES; i++) {
		control = rfid_control_find(rd, line_ids[i]);
		if (!control)
			continue;
		if (control->id == RFID_CTRL_RELAY && !(control->flags & RFID_CTRL_OUTPUT))
			continue;
		ids[count] = control->id;
		names[count++] = control->name;
	}
	if (!count)
		return 0;

	gpio = get_chip();
	if (!gpio)
		return -ENOMEM;
	memcpy(gpio->id, ids, sizeof(ids));
	err = add_chip(gpio, rd, names, count);
	if (err)
		put_chip(gpio);
	else
		rd->classes.gpio = gpio;
	return err;
}

static void disown_children(struct device *parent)
{
	struct device *child;
	int err = 0;

	while (!err && (child = device_find_any_child(parent))) {
		err = device_move(child, NULL, DPM_ORDER_NONE);
		put_device(child);
	}
}

/* The reader's other children have gone before. */
void rfid_gpio_remove(struct rfid_device *rd)
{
	struct rfid_gpio *gpio = rd->classes.gpio;

	if (!gpio)
		return;
	down_write(&gpio->lock);
	gpio->rd = NULL;
	up_write(&gpio->lock);

	if (!atomic_read(&gpio->requested)) {
		remove_chip(&gpio->remove_work);
		return;
	}
	/* gpiolib waits for a program that blocks in read() on a line. The reader must not. */
	disown_children(&rd->dev);
	queue_work(system_long_wq, &gpio->remove_work);
}

void rfid_gpio_exit(void)
{
	struct rfid_gpio *gpio, *next;
	unsigned int i;

	list_for_each_entry_safe(gpio, next, &chips, node) {
		flush_work(&gpio->remove_work);
		for (i = 0; i < RFID_MAX_LINES; i++)
			if (gpio->irq[i])
				irq_free_desc(gpio->irq[i]);
		kfree(gpio);
	}
}
