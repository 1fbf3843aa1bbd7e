/* C code for the tests to explore. It is built at -O0 and at -O2. Each function
 * that takes no object is a whole test, which starts threads and aborts if it
 * sees a wrong value. Its argument chooses between right and faulty code. */

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_C_CODE_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_C_CODE_H_

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* In c_code.c. */
struct Tickets;
struct Tickets* NewTickets(void);
void FreeTickets(struct Tickets* tickets);
int TakeTicket(struct Tickets* tickets, bool right);

void RunOnTwoThreads(void (*routine)(int index));
void Require(bool condition);

void CountWithOperators(bool right);
void LockWithAFlag(bool right);
void LockWithTheFlagsFunctions(bool right);
void PublishWithFences(bool right);
void PublishWithBuiltins(bool right);
void LockWithSync(bool right);
void MeetAcrossSyncSynchronize(bool right);
void MeetAcrossASyncUpdate(bool right);
void MeetAcrossAFailedSyncSwap(bool right);
void WaitWithPthreads(bool right);
void WaitWithC11Threads(bool right);
void SetUpOnce(bool right);
void KeepValuesApart(bool right);

/* In c_assembly.c. */
void CountInAssembly(void);
void CountInAssemblyByPointer(void);
void CountInAssemblyOnlyAfterALostRace(void);
void FenceInAssembly(void);
void LockInAssembly(void);
void LoseAnUpdateBesideAssembly(void);
void UseHarmlessAssembly(bool right);
void PublishWithPlainAssembly(void);
void CountWithPlainAssembly(void);
void SpinWithPlainAssembly(void);
void SpinOnNothing(void);
void PassStructsByValue(void);

/* In c_only_assembly.c, which makes no call of the runtime. */
void IncrementInAssembly(int* count);

/* In a shared library. */
void IncrementInPrecompiledCode(int* count);
bool TableIsWhole(int words);

#ifdef __cplusplus
}
#endif

#endif /* PLUMBLINE_STRESS_RUNTIME_TESTING_C_CODE_H_ */
