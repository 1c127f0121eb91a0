ravel_test(x86_cc
  SOURCES machine_test.cpp programs.cpp races_test.cpp view_orders.cpp
  USES test_support)
