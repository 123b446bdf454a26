// Prints Highway's number for the best instruction set that the kernels have and this machine runs.
#include <hwy/targets.h>

#include <iostream>

int main() { std::cout << hwy::SupportedAndGeneratedTargets().front(); }
