! Uses every function of the Fortran module, on a rotation about the x axis.
program calls
  use favest
  implicit none
  integer(c_size_t), parameter :: degree = 6
  real(c_double), parameter :: expected = sqrt(4 * acos(-1d0) / 3)
  type(c_ptr) :: session, rule
  integer(c_size_t) :: n
  real(c_double), allocatable :: w(:), angles(:, :), points(:, :), field(:, :), back(:, :)
  complex(c_double_complex), allocatable :: turned(:, :)
  complex(c_double_complex), dimension(-degree:degree, degree) :: curl_free, div_free

  session = favest_session_new('nfft' // c_null_char, 0_c_size_t)
  rule = favest_rule_new('GL' // c_null_char, degree)
  n = favest_rule_count(rule)
  allocate (w(n), angles(2, n), points(3, n), field(3, n), back(3, n), turned(3, n))
  call must(favest_rule_copy(rule, w, angles))
  call must(favest_rule_copy(rule, points=points))
  field(1, :) = 0
  field(2, :) = -points(3, :)
  field(3, :) = points(2, :)

  call must(favest_forward(session, degree, n, angles, w, field, curl_free, div_free))
  if (abs(div_free(1, 1) - expected) + abs(div_free(-1, 1) + expected) > 1d-9) error stop 'forward'
  if (maxval(abs(curl_free)) > 1d-9) error stop 'curl-free part'
  call must(favest_adjoint(session, degree, n, angles, curl_free, div_free, back))
  if (maxval(abs(back - field)) > 1d-9) error stop 'adjoint'

  call must(favest_forward_complex(session, degree, n, angles, w, (0, 1) * field, curl_free, div_free))
  call must(favest_adjoint_complex(session, degree, n, angles, curl_free, div_free, turned))
  if (maxval(abs(turned - (0, 1) * field)) > 1d-9) error stop 'complex field'

  if (c_associated(favest_rule_new('GL' // c_null_char, favest_max_degree() + 1))) error stop 'limit'
  if (c_associated(favest_rule_read('absent.mat' // c_null_char))) error stop 'no refusal'
  if (index(favest_message(), 'absent.mat') == 0) error stop 'message'
  call favest_rule_free(rule)
  call favest_session_free(session)
  call favest_free_table()
  print '(a)', 'Fortran: ok'

contains

  subroutine must(status)
    integer(c_int), intent(in) :: status
    if (status /= 0) error stop favest_message()
  end subroutine
end program
