// A shared library with a counter, which is atomic unless the program interposes on `add`.
int counter;

void add(int* place) { __atomic_fetch_add(place, 1, __ATOMIC_RELAXED); }
void count(void) { add(&counter); }
int total(void) { return counter; }
