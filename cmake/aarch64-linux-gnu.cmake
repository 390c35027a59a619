# A toolchain file for 64-bit ARM Linux, with Debian's g++-aarch64-linux-gnu. What it builds runs
# under qemu-user: qemu-aarch64 -L /usr/aarch64-linux-gnu PROGRAM.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
