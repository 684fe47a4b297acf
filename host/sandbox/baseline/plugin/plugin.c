/*
 * Offers the step of modules/c through Extism's own calling convention: the
 * configuration, input and state come in, and the state and output go out.
 */
#include <stddef.h>

#include "pointhost.h"

#define EXTISM(name) __attribute__((import_module("extism:host/env"), import_name(#name)))

EXTISM(input_load_u64) uint64_t input_load_u64(uint64_t offset);
EXTISM(alloc) uint64_t alloc(uint64_t size);
EXTISM(store_u64) void store_u64(uint64_t address, uint64_t value);
EXTISM(output_set) void output_set(uint64_t address, uint64_t size);

ph_frame *pointhost_frame(void);
void pointhost_step(void);

enum {
	WORD = sizeof(uint64_t),
	STATE = offsetof(ph_frame, state) / WORD,
	OUTPUT = offsetof(ph_frame, output) / WORD,
	END = sizeof(ph_frame) / WORD,
};

__attribute__((export_name("step"))) int32_t extism_step(void)
{
	uint64_t *const words = (uint64_t *)pointhost_frame();

	for (int i = 0; i < END; i++)
		words[i] = i < OUTPUT ? input_load_u64(i * WORD) : 0;
	pointhost_step();

	const uint64_t size = (END - STATE) * WORD, result = alloc(size);
	for (int i = STATE; i < END; i++)
		store_u64(result + (i - STATE) * WORD, words[i]);
	output_set(result, size);
	return 0;
}
