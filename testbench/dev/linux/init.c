/* Process 1 of the test system. It prints "init: ok NAME" for each check, and ends with "init: PASS" or "init: FAIL". */
#define _GNU_SOURCE
#include <fcntl.h>
#include <fenv.h>
#include <math.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PAGE 4096
#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

static int kernel_log;

/* The kernel's log reaches the UART at once, while a polled tty sends one character in each timer tick. */
static void say(const char *format, ...) {
  char line[200] = "init: ";
  va_list values;
  va_start(values, format);
  vsnprintf(line + 6, sizeof line - 7, format, values);
  va_end(values);
  strcat(line, "\n");
  if (write(kernel_log, line, strlen(line)) < 0) _exit(1);
}

static void fail(int line, const char *condition) {
  say("FAIL at init.c:%d: %s", line, condition);
  _exit(1);
}

static void *new_pages(int count, int protection) {
  void *pages = mmap(NULL, count * PAGE, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(pages != MAP_FAILED);
  return pages;
}

static int status_of(pid_t child) {
  int status;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  return status;
}

static void sleep_ms(int ms) { CHECK(nanosleep(&(struct timespec){0, ms * 1000000}, NULL) == 0); }

static uint64_t bits(double value) {
  uint64_t result;
  memcpy(&result, &value, sizeof result);
  return result;
}

/* The instruction is privileged, so the kernel emulates it. */
static void check_processor(void) {
  unsigned version;
  __asm__ volatile("mfpvr %0" : "=r"(version));
  say("ok PVR 0x%08x", version);
}

static void check_fork(void) {
  static volatile int copied_on_write = 1;
  int ends[2], sent = 0;
  CHECK(pipe(ends) == 0);
  pid_t child = fork();
  if (child == 0) {
    sent = copied_on_write += 41;
    CHECK(write(ends[1], &sent, sizeof sent) == sizeof sent);
    execl("/init", "init", "child", NULL);
    _exit(1);
  }
  CHECK(read(ends[0], &sent, sizeof sent) == sizeof sent && sent == 42);
  CHECK(status_of(child) == W_EXITCODE(7, 0));
  CHECK(copied_on_write == 1);
  say("ok fork");
}

/* More pages than the data TLB holds, and code that is written at run time. */
static void check_paging(void) {
  enum { PAGES = 96, STRIDE = PAGE / 4 + 8 };
  volatile unsigned *words = new_pages(PAGES + 1, PROT_READ | PROT_WRITE);
  for (unsigned n = 0; n < PAGES; n++) words[n * STRIDE] = n * 0x9e3779b1;
  for (unsigned n = 0; n < PAGES; n++) CHECK(words[n * STRIDE] == n * 0x9e3779b1 && words[n * STRIDE + 1] == 0);
  CHECK(munmap((void *)words, (PAGES + 1) * PAGE) == 0);

  unsigned *code = new_pages(1, PROT_READ | PROT_WRITE | PROT_EXEC);
  for (int result = 1; result <= 3; result++) {
    code[0] = 0x38600000 | result; /* li r3,result */
    code[1] = 0x4e800020;          /* blr */
    __asm__ volatile("dcbst 0,%0; sync; icbi 0,%0; sync; isync" : : "r"(code) : "memory");
    CHECK(((int (*)(void))code)() == result);
  }
  say("ok paging");
}

static sigjmp_buf resume;
static siginfo_t caught;

static void catch_and_leave(int number, siginfo_t *info, void *context) {
  caught = *info;
  siglongjmp(resume, 1);
}

static void handle(int number, void (*handler)(int, siginfo_t *, void *)) {
  CHECK(sigaction(number, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_RESETHAND}, NULL) == 0);
}

#define CHECK_SIGNAL(number, code, statement)                      \
  do {                                                             \
    handle(number, catch_and_leave);                               \
    if (sigsetjmp(resume, 1) == 0) {                               \
      statement;                                                   \
      fail(__LINE__, "no " #number " came");                       \
    }                                                              \
    CHECK(caught.si_signo == number && caught.si_code == code);    \
  } while (0)

static void check_signals(void) {
  volatile char *page = new_pages(1, PROT_READ);
  CHECK_SIGNAL(SIGUSR1, SI_USER, kill(getpid(), SIGUSR1));
  CHECK_SIGNAL(SIGSEGV, SEGV_ACCERR, page[5] = page[4] + 1);
  CHECK(caught.si_addr == page + 5 && page[5] == 0);
  CHECK(munmap((void *)page, PAGE) == 0);
  CHECK_SIGNAL(SIGSEGV, SEGV_MAPERR, (void)page[9]);
  CHECK(caught.si_addr == page + 9);
  CHECK_SIGNAL(SIGSEGV, SEGV_MAPERR, ((void (*)(void))page)());
  CHECK(caught.si_addr == page);
  CHECK_SIGNAL(SIGILL, ILL_ILLOPC, __asm__ volatile(".long 0"));
  CHECK_SIGNAL(SIGILL, ILL_PRVOPC, __asm__ volatile("mfmsr 0" : : : "r0"));
  CHECK_SIGNAL(SIGTRAP, TRAP_BRKPT, __asm__ volatile("trap"));

  /* Only the decrementer can take the processor away from this child. */
  pid_t child = fork();
  if (child == 0)
    for (;;) continue;
  sleep_ms(1);
  CHECK(kill(child, SIGTERM) == 0 && status_of(child) == W_EXITCODE(0, SIGTERM));
  say("ok signals");
}

static volatile double zero = 0, one = 1, three = 3, sink;
static volatile sig_atomic_t alarmed;

static void spoil_float_registers(int number, siginfo_t *info, void *context) {
  fesetround(FE_UPWARD);
  sink = exp(three) / three;
  alarmed = 1;
}

/* Each process must keep its own rounding mode while the two take turns. */
static void divide_in_turns(int rounding, uint64_t third) {
  fesetround(rounding);
  for (int turn = 0; turn < 8; turn++) {
    sched_yield();
    CHECK(bits(one / three) == third);
  }
  fesetround(FE_TONEAREST);
}

/* The expected values are the exact results, correctly rounded. */
static void check_floating_point(void) {
  CHECK(bits(sqrt(one + one)) == 0x3ff6a09e667f3bcd);
  CHECK(bits(sin(one)) == 0x3feaed548f090cee);
  CHECK(bits(exp(one)) == 0x4005bf0a8b145769);
  CHECK(fma(one / three, three, -one) == -0x1p-54);
  CHECK((float)one / (float)three == 0x1.555556p-2f);

  pid_t child = fork();
  if (child == 0) {
    divide_in_turns(FE_UPWARD, 0x3fd5555555555556);
    _exit(0);
  }
  divide_in_turns(FE_DOWNWARD, 0x3fd5555555555555);
  CHECK(status_of(child) == 0);

  /* A signal comes in the middle of a sum. */
  double sum = 0;
  unsigned count = 0;
  handle(SIGALRM, spoil_float_registers);
  CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 1000}}, NULL) == 0);
  while (!alarmed) sum += ++count;
  CHECK(sum == count * (count + 1.0) / 2 && fegetround() == FE_TONEAREST);

  /* The core raises an alignment exception, and the kernel does the load. */
  static const unsigned char odd[9] __attribute__((aligned(8))) = {0, 0x40, 0x09, 0x20};
  __asm__ volatile("lfd %0,1(%1)" : "=d"(sum) : "b"(odd) : "memory");
  CHECK(sum == 3.140625);

  feclearexcept(FE_ALL_EXCEPT);
  CHECK_SIGNAL(SIGFPE, FPE_FLTDIV, (feenableexcept(FE_DIVBYZERO), sink = one / zero));
  fesetenv(FE_DFL_ENV);
  say("ok floating point");
}

static void check_sleep(void) {
  struct timespec before, after;
  CHECK(clock_gettime(CLOCK_MONOTONIC, &before) == 0);
  sleep_ms(30);
  CHECK(clock_gettime(CLOCK_MONOTONIC, &after) == 0);
  long us = (after.tv_sec - before.tv_sec) * 1000000 + (after.tv_nsec - before.tv_nsec) / 1000;
  /* The timer ticks every 10 ms. */
  CHECK(us >= 30000 && us < 60000);
  say("ok sleep");
}

/* dma-traffic.ts has the same layout. */
struct mailbox {
  char signature[32];
  unsigned char present, request, reply;
  unsigned char data[256] __attribute__((aligned(32)));
};

/* A DMA master, if there is one, inverts data that lies modified in the cache. Only snooping makes that work. */
static void check_dma(void) {
  volatile struct mailbox *box = new_pages(1, PROT_READ | PROT_WRITE);
  /* The master learns the physical address by seeing this line written. XOR keeps the text out of our own image. */
  for (int n = 0; n < 32; n++) box->signature[n] = "the mailbox of g2bus's test init"[n] ^ 0x80;
  __asm__ volatile("dcbf 0,%0; sync" : : "r"(box) : "memory");
  sleep_ms(1);
  if (!box->present) return say("no DMA master");
  for (unsigned char round = 1; round <= 16; round++) {
    for (int n = 0; n < 256; n++) box->data[n] = n * round + 1;
    __asm__ volatile("sync" : : : "memory");
    box->request = round;
    while (box->reply != round) continue;
    __asm__ volatile("sync" : : : "memory");
    for (int n = 0; n < 256; n++) CHECK(box->data[n] == (unsigned char)~(n * round + 1));
  }
  say("ok DMA");
}

int main(int count, char **arguments) {
  if (getpid() != 1) return count == 2 && strcmp(arguments[1], "child") == 0 ? 7 : 1;
  kernel_log = open("/dev/kmsg", O_WRONLY);
  say("started");
  /* The kernel would log every fault of process 1, even one that has a handler. */
  pid_t child = fork();
  if (child == 0) {
    check_processor();
    check_fork();
    check_paging();
    check_signals();
    check_floating_point();
    check_sleep();
    check_dma();
    _exit(0);
  }
  CHECK(status_of(child) == 0);
  say("PASS");
  for (;;) pause();
}
