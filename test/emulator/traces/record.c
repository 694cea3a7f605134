/*
 * Makes random memory calls and accesses in several processes, and prints each with the kernel's answer, in the format
 * of README.md. For Linux on x86-64:  cc -O1 record.c -o record -pthread && ./record SEED LINES
 */
#define _GNU_SOURCE
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PAGE = 4096, WINDOW_PAGES = 24, MOST_PAGES = 8, MOST_PROCESSES = 6 };

/* They straddle 2^31, 2^32 and a boundary of every level of the table. */
static const uint64_t WINDOWS[] = {0x7fff4000, 0xffff4000, 0x3fffffff4000};
/* What x86 does with the others depends on the processor. */
static const int PROTECTIONS[] = {0, 1, 3, 3, 3, 3, 5, 7};

/* One process runs at a time, and then wakes another. */
static struct {
  uint64_t random;
  long lines_left;
  int next_id, ids[MOST_PROCESSES];
  sem_t turns[MOST_PROCESSES];
} *all;
static int seat;
static sigjmp_buf recovery;
static volatile uint64_t fault_address;

#define SAY(format, ...) (all->lines_left--, dprintf(1, "%d " format "\n", all->ids[seat], ##__VA_ARGS__))

static uint64_t below(uint64_t bound) {
  all->random = all->random * 6364136223846793005u + 1442695040888963407u;
  return (all->random >> 33) % bound;
}

static uint64_t some_page(void) { return WINDOWS[below(3)] + below(WINDOW_PAGES) * PAGE; }
static uint64_t some_size(void) { return (1 + below(1 + below(MOST_PAGES))) * PAGE; }
static int is_mapped(uint64_t address, uint64_t size) { return msync((void *)address, size, MS_ASYNC) == 0; }

static int is_ours(uint64_t address) {
  for (int window = 0; window < 3; window++)
    if (address - WINDOWS[window] < (WINDOW_PAGES + MOST_PAGES) * PAGE) return 1;
  return 0;
}

static void on_fault(int signal, siginfo_t *info, void *context) {
  fault_address = (uint64_t)info->si_addr;
  siglongjmp(recovery, 1);
}

static void load_or_store(int is_store) {
  uint64_t address = some_page() + below(12) - 6, value = below(1u << 31) << 33 ^ below(1u << 31);
  int width = 1 << below(4);
  const char *name = is_store ? "store" : "load";
  if (sigsetjmp(recovery, 1)) {
    SAY("%s %lx %d fault %lx", name, address, width, fault_address);
    return;
  }
#define ACCESS(type) (is_store ? (*(volatile type *)address = value) : *(volatile type *)address)
  value = width == 1 ? ACCESS(uint8_t) : width == 2 ? ACCESS(uint16_t) : width == 4 ? ACCESS(uint32_t) : ACCESS(uint64_t);
  SAY("%s %lx %d %lx", name, address, width, value);
}

static void remap(uint64_t address, uint64_t size) {
  uint64_t new_size = below(2) ? size : some_size(), target = below(3) ? some_page() : address;
  int flags = target == address ? 0 : MREMAP_MAYMOVE | MREMAP_FIXED;
  if (is_mapped(address, size < new_size ? size : new_size) &&
      mremap((void *)address, size, new_size, flags, (void *)target) != MAP_FAILED)
    SAY("remap %lx %lx %lx %lx", address, size, target, new_size);
}

static void list_regions(void) {
  char line[512], text[4096] = "", flags[5];
  uint64_t start, end, run_start = 0, run_end = 0;
  int length = 0, run_kind = 0;
  FILE *maps = fopen("/proc/self/maps", "r");
  for (int is_last = 0; !is_last;) {
    is_last = !fgets(line, sizeof line, maps);
    if (!is_last && (sscanf(line, "%lx-%lx %4s", &start, &end, flags) != 3 || !is_ours(start))) continue;
    int kind = (flags[0] == 'r') + 2 * (flags[1] == 'w') + 4 * (flags[2] == 'x') + 8 * (flags[3] == 's');
    if (is_last || start != run_end || kind != run_kind) {
      if (run_end) length += sprintf(text + length, " %lx-%lx:%d%c", run_start, run_end, run_kind & 7, "ps"[run_kind / 8]);
      run_start = start;
    }
    run_end = end;
    run_kind = kind;
  }
  fclose(maps);
  SAY("regions%s", text);
}

static void start_child(void) {
  int other = below(MOST_PROCESSES);
  if (all->ids[other]) return;
  all->ids[other] = ++all->next_id;
  SAY("fork %d", all->ids[other]);
  if (fork() != 0) return;
  seat = other;
  sem_wait(&all->turns[seat]);
}

static void act(void) {
  uint64_t address = some_page(), size = some_size(), choice = below(200);
  int protection = PROTECTIONS[below(8)], is_shared = below(3) == 0;
  void *pointer = (void *)address;
  if (choice < 10) {
    mmap(pointer, size, protection, MAP_FIXED | MAP_ANONYMOUS | (is_shared ? MAP_SHARED : MAP_PRIVATE), -1, 0);
    SAY("map %lx %lx %d %s", address, size, protection, is_shared ? "shared" : "private");
  } else if (choice < 12) {
    if (munmap(pointer, size) == 0) SAY("unmap %lx %lx", address, size);
  } else if (choice < 20) {
    if (is_mapped(address, size) && mprotect(pointer, size, protection) == 0)
      SAY("protect %lx %lx %d", address, size, protection);
  } else if (choice < 23) {
    if (is_mapped(address, size) && madvise(pointer, size, MADV_DONTNEED) == 0) SAY("discard %lx %lx", address, size);
  } else if (choice < 43) {
    remap(address, size);
  } else if (choice < 47) {
    start_child();
  } else if (choice < 49 && seat != 0) {
    SAY("exit");
    all->ids[seat] = 0;
  } else if (choice == 49) {
    list_regions();
  } else {
    load_or_store(choice & 1);
  }
}

int main(int count, char **arguments) {
  if (count != 3) return 2;
  all = mmap(0, sizeof *all, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  all->random = atol(arguments[1]);
  all->lines_left = atol(arguments[2]);
  all->ids[0] = all->next_id = 1;
  for (int other = 0; other < MOST_PROCESSES; other++) sem_init(&all->turns[other], 1, 0);
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, 0);
  sigaction(SIGBUS, &action, 0);
  signal(SIGCHLD, SIG_IGN);

  while (all->lines_left > 0) {
    act();
    int has_left = !all->ids[seat], next = has_left || below(8) == 0 ? below(MOST_PROCESSES) : seat;
    while (!all->ids[next]) next = below(MOST_PROCESSES);
    sem_post(&all->turns[next]);
    if (has_left) return 0;
    sem_wait(&all->turns[seat]);
  }
  for (int other = 0; other < MOST_PROCESSES; other++) sem_post(&all->turns[other]);
}
