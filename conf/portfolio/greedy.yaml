name: greedy
trust:
  greedy: 1.0e-3
