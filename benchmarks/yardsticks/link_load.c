// What udp_load is to a proxy, for a core: it plays the nodes on both sides, answers the core's hellos, and sends
// reserved packets from one side to the other. The core's second link must be the one to the far side.
// Usage: link_load CORE NEAR FAR SECONDS BYTES     The first three are ports of 127.0.0.1. Prints packets per second.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <endian.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum { BATCH = 64, MAX_DATAGRAM = 65536, WINDOW = 2048, HEADER = 52, HELLO = 52, KIND_HELLO = 3 };
static const long SECOND = 1000000000, RATE = 50000000000;

static long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * SECOND + t.tv_nsec;
}

static void check(int result, const char *what) {
  if (result < 0) perror(what), exit(1);
}

static void put(char *at, long value) {
  value = htobe64(value);
  memcpy(at, &value, sizeof value);
}

static int side(int port, int core) {
  struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
  int fd = socket(AF_INET, SOCK_DGRAM, 0), on = 1, buffer = 4 << 20;
  check(setsockopt(fd, SOL_UDP, UDP_GRO, &on, sizeof on), "UDP_GRO");
  setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof buffer);
  check(bind(fd, (void *)&address, sizeof address), "bind");
  address.sin_port = htons(core);
  check(connect(fd, (void *)&address, sizeof address), "connect");
  return fd;
}

// Turns a hello into its answer. The hashes of the file stay as they came.
static void answer(int fd, char *hello, long incarnation) {
  memcpy(hello + 24, hello + 8, 16);
  put(hello + 8, incarnation), put(hello + 16, now()), put(hello + 40, now());
  send(fd, hello, HELLO, 0);
}

int main(int argc, char **argv) {
  if (argc != 6) return fputs("usage: link_load CORE NEAR FAR SECONDS BYTES\n", stderr), 2;
  int near = side(atoi(argv[2]), atoi(argv[1])), far = side(atoi(argv[3]), atoi(argv[1]));
  int bytes = HEADER + atoi(argv[5]), segments = 60000 / bytes < BATCH ? 60000 / bytes : BATCH;
  double seconds = atof(argv[4]);
  check(setsockopt(near, SOL_UDP, UDP_SEGMENT, &bytes, sizeof bytes), "UDP_SEGMENT");

  static char bundle[MAX_DATAGRAM], data[BATCH][MAX_DATAGRAM];
  for (char *header = bundle; header < bundle + segments * bytes; header += bytes) {
    header[0] = 1, header[1] = 1, header[3] = 2, header[49] = 1;
    put(header + 8, RATE << 24);
  }
  struct iovec slots[BATCH];
  struct mmsghdr messages[BATCH] = {0};
  for (int i = 0; i < BATCH; i++) {
    slots[i] = (struct iovec){data[i], MAX_DATAGRAM};
    messages[i].msg_hdr = (struct msghdr){.msg_iov = &slots[i], .msg_iovlen = 1};
  }

  long incarnation = now(), start = incarnation + SECOND / 2, last_heard = start, last_look = 0, t;
  long delivered = 0, in_flight = 0;
  while ((t = now()) - start < seconds * SECOND) {
    if (t - last_look > SECOND / 1000) {
      last_look = t;
      if (recv(near, data[0], MAX_DATAGRAM, MSG_DONTWAIT) == HELLO) answer(near, data[0], incarnation);
    }
    if (t - last_heard > SECOND / 50) in_flight = 0, last_heard = t;
    if (t > start && in_flight < WINDOW) {
      for (int i = 0; i < segments; i++) put(bundle + i * bytes + 24, t), put(bundle + i * bytes + 32, t);
      if (send(near, bundle, segments * bytes, 0) > 0) in_flight += segments;
    }
    int n = recvmmsg(far, messages, BATCH, MSG_DONTWAIT, NULL);
    for (int i = 0; i < n; i++) {
      int packets = messages[i].msg_len / bytes;
      if (data[i][1] == KIND_HELLO) answer(far, data[i], incarnation);
      else delivered += packets, in_flight -= packets, last_heard = t;
    }
  }
  printf("%.0f\n", delivered / seconds);
}
