ravel_test(arm SOURCES arm_test.cpp USES isa_table_checks)
