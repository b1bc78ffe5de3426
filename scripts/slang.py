"""Compiles Verilog with pyslang. Takes the arguments of the slang command."""

import sys

from pyslang.driver import Driver  # type: ignore[import-not-found, unused-ignore]


def main() -> int:
    driver = Driver()
    driver.addStandardArgs()
    arguments = " ".join(f'"{argument}"' for argument in sys.argv)
    is_read = driver.parseCommandLine(arguments) and driver.processOptions()
    return 0 if is_read and driver.parseAllSources() and driver.runFullCompilation() else 1


if __name__ == "__main__":
    sys.exit(main())
