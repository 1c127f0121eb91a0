ravel_test(power SOURCES power_test.cpp USES isa_table_checks)
