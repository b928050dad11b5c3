// Preloaded by faults.py, so that the system clock jumps for the graph's processes alone.
// The offset is the 64-bit count of seconds in the file that FES_CLOCK_STEP names.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>

// Deadlines on the monotonic clock count from boot, so they never come near this.
#define YEAR_2001_S 1000000000
#define ORIGINAL(name)               \
  static __typeof__(name) *original; \
  if (!original) original = dlsym(RTLD_NEXT, #name)

static volatile int64_t unset, *offset_s = &unset;

__attribute__((constructor)) static void map_offset(void) {
  int file = open(getenv("FES_CLOCK_STEP"), O_RDONLY | O_CLOEXEC);
  offset_s = mmap(NULL, sizeof *offset_s, PROT_READ, MAP_SHARED, file, 0);
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  ORIGINAL(clock_gettime);
  int result = original(clock, now);
  if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) now->tv_sec += *offset_s;
  return result;
}

int gettimeofday(struct timeval *now, void *zone) {
  ORIGINAL(gettimeofday);
  int result = original(now, zone);
  now->tv_sec += *offset_s;
  return result;
}

// The kernel knows nothing of the jump, so deadlines are moved back onto its clock.
static struct timespec unstepped(struct timespec deadline) {
  if (deadline.tv_sec > YEAR_2001_S) deadline.tv_sec -= *offset_s;
  return deadline;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *lock, const struct timespec *at) {
  struct timespec deadline = unstepped(*at);
  clockid_t clock = at->tv_sec > YEAR_2001_S ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  return pthread_cond_clockwait(cond, lock, clock, &deadline);
}

int pthread_mutex_timedlock(pthread_mutex_t *lock, const struct timespec *at) {
  struct timespec deadline = unstepped(*at);
  return pthread_mutex_clocklock(lock, CLOCK_REALTIME, &deadline);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *at) {
  struct timespec deadline = unstepped(*at);
  return sem_clockwait(semaphore, CLOCK_REALTIME, &deadline);
}
