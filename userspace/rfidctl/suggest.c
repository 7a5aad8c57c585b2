// SPDX-License-Identifier: GPL-2.0-or-later
/* "Did you mean": the nearest of several words. */
#include <ctype.h>
#include <sys/param.h>

#include "rfidctl.h"

#define MAX_WORD	40

/* Letters added, dropped, replaced or swapped, whatever their case. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t rows = strlen(a), columns = strlen(b);
	size_t cost[MAX_WORD + 1][MAX_WORD + 1];

	if (rows > MAX_WORD || columns > MAX_WORD)
		return SIZE_MAX;
	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			size_t best = MAX(i, j);

			if (i && j) {
				bool differs = tolower((unsigned char)a[i - 1]) != b[j - 1];

				best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
				best = MIN(best, cost[i - 1][j - 1] + differs);
			}
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	}
	return cost[rows][columns];
}

/* Keeps in the suggestion's text the end of a message; it is empty if no word is near. */
void suggest(struct suggestion *suggestion, const char *candidate)
{
	size_t length = strlen(suggestion->typed);
	bool begins = length > 2 && !strncasecmp(suggestion->typed, candidate, length);
	size_t distance = begins ? 0 : edit_distance(suggestion->typed, candidate);

	if (distance > MIN(length / 4 + 1, 3))
		return;
	if (*suggestion->text && distance >= suggestion->distance)
		return;
	suggestion->distance = distance;
	snprintf(suggestion->text, sizeof(suggestion->text), "; did you mean '%s'?", candidate);
}
