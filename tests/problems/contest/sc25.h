/* A stand-in for the organisers' header, written from the contest's rules. It is not their file.
   It aborts where a program breaks a rule that can be seen from here. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SC25_NPROB 10
#define SC25_DIST(x1, y1, x2, y2) hypot((x1) - (x2), (y1) - (y2))

static const double r0 = 2, k = 0.04, Ct = 0.8, v_ci = 3, v_r = 12, v_co = 25, P_r = 2000;
static int SC25_X[SC25_NPROB], SC25_Y[SC25_NPROB], SC25_Nmax[SC25_NPROB];
static double SC25_Dmin[SC25_NPROB], *SC25_W_flat[SC25_NPROB];
static double SC25_start;
static pthread_t SC25_thread;

static double SC25_time_spent(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec - SC25_start;
}

static void SC25_input(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file || SC25_start) abort();
  for (int p = 0; p < SC25_NPROB; ++p) {
    if (fscanf(file, "%d %d %lf %d", SC25_X + p, SC25_Y + p, SC25_Dmin + p, SC25_Nmax + p) != 4)
      abort();
    SC25_W_flat[p] = (double *)malloc(sizeof(double) * SC25_X[p] * SC25_Y[p]);
    for (int cell = 0; cell < SC25_X[p] * SC25_Y[p]; ++cell)
      if (fscanf(file, "%lf", SC25_W_flat[p] + cell) != 1) abort();
  }
  fclose(file);
  SC25_start = SC25_time_spent();
  SC25_thread = pthread_self();
}

static void SC25_output(int p, int count, int x[], int y[], double total) {
  char name[32];
  if (!pthread_equal(SC25_thread, pthread_self())) abort();
  snprintf(name, sizeof name, "layout_t_p%02d.txt", p);
  FILE *file = fopen(".layout", "w");
  fprintf(file, "X=%d Y=%d Dmin=%f Nmax=%d (Problem %d)\n", SC25_X[p], SC25_Y[p], SC25_Dmin[p],
          SC25_Nmax[p], p);
  for (int i = 0; i < count; ++i) fprintf(file, "%d %d\n", x[i], y[i]);
  fclose(file);
  rename(".layout", name);
  printf("elapsed_s=%8.3f problem=%02d used=%4d power_kW=%10.1f file=%s\n", SC25_time_spent(), p,
         count, total, name);
  fflush(stdout);
}

static void SC25_finalize(void) {
  for (int p = 0; p < SC25_NPROB; ++p) free(SC25_W_flat[p]);
}
