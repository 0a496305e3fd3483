// Offers a steady flood to 127.0.0.1:TO, and a probe of 64 bytes about every millisecond from port 17009, and times
// what arrives at 127.0.0.1:LISTEN by the kernel's receive stamps. The first SKIP seconds do not count.
// Usage: udp_offer TO LISTEN SECONDS SKIP BYTES PACKETS_PER_SECOND probe|alone
// Prints the flood's delivered packets per second, and the probes' p50 and p99 in microseconds. A lost probe is a slow one.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <time.h>

enum { PROBE_PORT = 17009, PROBE_BYTES = 64, MAX_DATAGRAM = 65536, TICK = 200000, BUNDLES_ABOVE = 50000 };
static const long SECOND = 1000000000;

static long nanos(struct timespec t) { return t.tv_sec * SECOND + t.tv_nsec; }

// The kernel stamps packets with the wall clock.
static long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_REALTIME, &t);
  return nanos(t);
}

static void check(int result, const char *what) {
  if (result < 0) perror(what), exit(1);
}

static int open_socket(int own, int peer) {
  struct sockaddr_in address = {AF_INET, htons(own), {htonl(INADDR_LOOPBACK)}, {0}};
  int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0), buffer = 4 << 20;
  setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof buffer);
  setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &buffer, sizeof buffer);
  check(bind(fd, (void *)&address, sizeof address), "bind");
  address.sin_port = htons(peer);
  if (peer) check(connect(fd, (void *)&address, sizeof address), "connect");
  return fd;
}

static int ascending(const void *a, const void *b) {
  return (*(long *)a > *(long *)b) - (*(long *)a < *(long *)b);
}

int main(int argc, char **argv) {
  if (argc != 8) return fputs("usage: udp_offer TO LISTEN SECONDS SKIP BYTES PACKETS_PER_SECOND probe|alone\n", stderr), 2;
  int flood = open_socket(0, atoi(argv[1])), probe = open_socket(PROBE_PORT, atoi(argv[1])), in = open_socket(atoi(argv[2]), 0);
  int bytes = atoi(argv[5]), probing = !strcmp(argv[7], "probe"), on = 1;
  double per_second = atof(argv[6]);
  // One core cannot send many more datagrams than this one by one.
  int most = per_second < BUNDLES_ABOVE ? 1 : 60000 / bytes < 64 ? 60000 / bytes : 64;
  check(setsockopt(flood, SOL_UDP, UDP_SEGMENT, &bytes, sizeof bytes), "UDP_SEGMENT");
  check(setsockopt(in, SOL_UDP, UDP_GRO, &on, sizeof on), "UDP_GRO");
  check(setsockopt(in, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on), "SO_TIMESTAMPNS");
  prctl(PR_SET_TIMERSLACK, 1);

  static char zeros[MAX_DATAGRAM], data[MAX_DATAGRAM];
  long start = now(), from = start + atof(argv[4]) * SECOND, end = from + atof(argv[3]) * SECOND;
  long *delays = calloc((end - from) / TICK + 1, sizeof *delays), probes = 0, heard = 0, next_probe = start;
  long offered = 0, delivered = 0, first = 0, last = 0;
  for (long t; (t = now()) < end + SECOND / 5;) {
    for (long due; (due = (t - start) * per_second / SECOND - offered) > 0; offered += due < most ? due : most)
      send(flood, zeros, (due < most ? due : most) * bytes, 0);
    for (;;) {
      _Alignas(struct cmsghdr) char control[128];
      struct msghdr message = {.msg_iov = &(struct iovec){data, sizeof data}, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
      long length = recvmsg(in, &message, 0), arrival = 0, segment = length;
      if (length < 0) break;
      for (struct cmsghdr *c = CMSG_FIRSTHDR(&message); c; c = CMSG_NXTHDR(&message, c)) {
        if (c->cmsg_level == SOL_UDP) segment = *(int *)CMSG_DATA(c);
        else arrival = nanos(*(struct timespec *)CMSG_DATA(c));
      }
      for (long at = 0, sent; at < length; at += segment) {
        memcpy(&sent, data + at, sizeof sent);
        if (sent >= from && sent < end) delays[heard++] = arrival - sent;
        else if (sent || arrival < from || arrival >= end) continue;
        else if (!first) first = arrival;
        else if (arrival > first) delivered++, last = arrival;
      }
    }
    if (probing && t >= next_probe) {
      long packet[PROBE_BYTES / sizeof(long)] = {now()};
      send(probe, packet, sizeof packet, 0);
      probes += packet[0] >= from && packet[0] < end;
      next_probe = t + SECOND / 2000 + random() % (SECOND / 1000);
    }
    nanosleep(&(struct timespec){0, TICK / 2 + random() % TICK}, NULL);
  }
  while (heard < probes) delays[heard++] = SECOND;
  qsort(delays, probes, sizeof *delays, ascending);
  printf("%.3f %.1f %.1f\n", delivered ? delivered * 1e9 / (last - first) : 0, delays[probes / 2] / 1e3, delays[probes * 99 / 100] / 1e3);
}
