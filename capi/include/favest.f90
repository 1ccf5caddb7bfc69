! The functions of favest.h for Fortran 2018; that header documents them. Strings end in
! c_null_char, and an array that C allows to be NULL is optional. Declare coefficients as
! curl_free(-degree:degree, degree), and index them as curl_free(m, l).
module favest
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    function favest_error() bind(c)
      import
      type(c_ptr) :: favest_error
    end function

    function favest_max_degree() bind(c)
      import
      integer(c_size_t) :: favest_max_degree
    end function

    function favest_session_new(engine, threads) bind(c)
      import
      character(kind=c_char), intent(in) :: engine(*)
      integer(c_size_t), value :: threads
      type(c_ptr) :: favest_session_new
    end function

    function favest_session_paper_sequence(session, on) bind(c)
      import
      type(c_ptr), value :: session
      integer(c_int), value :: on
      integer(c_int) :: favest_session_paper_sequence
    end function

    subroutine favest_session_free(session) bind(c)
      import
      type(c_ptr), value :: session
    end subroutine

    subroutine favest_free_table() bind(c)
    end subroutine

    function favest_forward(session, degree, count, angles, weights, field, curl_free, &
        div_free) bind(c)
      import
      type(c_ptr), value :: session
      integer(c_size_t), value :: degree, count
      real(c_double), intent(in) :: angles(2, *)
      real(c_double), intent(in), optional :: weights(*)
      real(c_double), intent(in) :: field(3, *)
      complex(c_double_complex), intent(inout) :: curl_free(*), div_free(*)
      integer(c_int) :: favest_forward
    end function

    function favest_forward_complex(session, degree, count, angles, weights, field, &
        curl_free, div_free) bind(c)
      import
      type(c_ptr), value :: session
      integer(c_size_t), value :: degree, count
      real(c_double), intent(in) :: angles(2, *)
      real(c_double), intent(in), optional :: weights(*)
      complex(c_double_complex), intent(in) :: field(3, *)
      complex(c_double_complex), intent(inout) :: curl_free(*), div_free(*)
      integer(c_int) :: favest_forward_complex
    end function

    function favest_adjoint(session, degree, count, angles, curl_free, div_free, field) bind(c)
      import
      type(c_ptr), value :: session
      integer(c_size_t), value :: degree, count
      real(c_double), intent(in) :: angles(2, *)
      complex(c_double_complex), intent(in) :: curl_free(*), div_free(*)
      real(c_double), intent(inout) :: field(3, *)
      integer(c_int) :: favest_adjoint
    end function

    function favest_adjoint_complex(session, degree, count, angles, curl_free, div_free, &
        field) bind(c)
      import
      type(c_ptr), value :: session
      integer(c_size_t), value :: degree, count
      real(c_double), intent(in) :: angles(2, *)
      complex(c_double_complex), intent(in) :: curl_free(*), div_free(*)
      complex(c_double_complex), intent(inout) :: field(3, *)
      integer(c_int) :: favest_adjoint_complex
    end function

    function favest_rule_new(name, degree) bind(c)
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: degree
      type(c_ptr) :: favest_rule_new
    end function

    function favest_rule_read(path) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr) :: favest_rule_read
    end function

    function favest_rule_count(rule) bind(c)
      import
      type(c_ptr), value :: rule
      integer(c_size_t) :: favest_rule_count
    end function

    function favest_rule_copy(rule, weights, angles, points) bind(c)
      import
      type(c_ptr), value :: rule
      real(c_double), intent(inout), optional :: weights(*), angles(2, *), points(3, *)
      integer(c_int) :: favest_rule_copy
    end function

    subroutine favest_rule_free(rule) bind(c)
      import
      type(c_ptr), value :: rule
    end subroutine
  end interface

contains

  ! favest_error() as a Fortran string.
  function favest_message() result(message)
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(favest_error(), letters, [huge(0)])
    message = ''
    do while (letters(len(message) + 1) /= c_null_char)
      message = message // letters(len(message) + 1)
    end do
  end function
end module
