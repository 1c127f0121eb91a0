// Gets to main with iostreams ready, and does nothing.
#include <iostream>

int main() {}
